# Prices are weights, and the large ones make 40.5%. The third gives up a point, so those below grow by 73/72.
# The large ones then make 27% + 12.5% × 73/72 = 39.67%.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    A1..A5: [10, 9, 9, 6.5, 6]
    R1..R17: 3.5
then:
  index: global-sector.banks
  2024-01-08:
    weights: {A1: 10%, A2: 9%, A3: 8%, A4: ~6.5903%, A5: ~6.0833%, R1..R17: ~3.5486%}
