# Prices are weights. The fifth gives up half a point, so those below grow by 60/59.5.
# The large ones then make exactly 40%, so the sixth may stay above 4%.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    A1..A6: [10, 9, 8, 7, 6.5, 4.5]
    R1..R22: 2.5
then:
  index: global-sector.banks
  2024-01-08:
    weights: {A1: 10%, A2: 9%, A3: 8%, A4: 7%, A5: 6%, A6: 2.7/59.5, R1..R22: 1.5/59.5}
