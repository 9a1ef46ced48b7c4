# The steps would leave the last with 100 − 40 − 6 × 4 = 36%. So A stays at 10%, and the other 11 share 90%.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    A: 200
    R1..R11: 50
then:
  index: global-sector.banks
  2024-01-08: {weights: {A: 10%, R1..R11: 0.9/11}, warnings: [cannot meet every limit, vacancy]}
