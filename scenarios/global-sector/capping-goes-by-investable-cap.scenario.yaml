# A's full 200 would be capped. Its investable 100, of 1,000, is not.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    A: {price: 200, free_float: 50%}
    B1..B25: 36
then:
  index: global-sector.banks
  2024-01-08: {weights: {A: 10%}, capping: {A: 1}}
