# 60 × 0.5 and 20 × 1, although two companies would otherwise weigh the same.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    A: 60
    B: 20
  constituents: {A: 0.5, B: 1}
then:
  index: global-sector.banks
  2024-01-08: {weights: {A: 60%, B: 40%}, divisor: 50}
