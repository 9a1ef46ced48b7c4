# Nine weights of at most 10% cannot make 100%. B1, at 9, gets a ninth of the factor of B9, at 1.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B1..B9:
then:
  index: global-sector.banks
  2024-01-08: {weights: {B1..B9: 1/9}, capping: {B1: 1/9, B9: 1}, warnings: [outside-limits, vacancy]}
