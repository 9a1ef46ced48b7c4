# Prices are weights, and the large ones make 46%. The sixth goes to 4%, which lifts the seventh to
# 4% × 56/54, so it is capped in turn. The other 20 share 52%.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    A1..A7: [10, 9, 8, 7, 6, 6, 4]
    R1..R20: 2.5
then:
  index: global-sector.banks
  2024-01-08:
    weights: {A1: 10%, A2: 9%, A3: 8%, A4: 7%, A5: 6%, A6..A7: 4%, R1..R20: 2.6%}
