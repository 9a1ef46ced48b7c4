# A is 100 of 1,000.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    A: 100
    B1..B25: 36
then:
  index: global-sector.banks
  2024-01-08: {weights: {A: 10%}, capping: {A: 1, B1..B25: 1}}
