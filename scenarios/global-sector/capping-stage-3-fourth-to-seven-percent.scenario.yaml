# Prices are weights, and the large ones make 40.5%. The fourth gives up a point, so those below grow by 66/65.
# The large ones then make 34% + 5.5% × 66/65 = 39.58%.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    A1..A5: [10, 9, 8, 8, 5.5]
    R1..R17: 3.5
then:
  index: global-sector.banks
  2024-01-08:
    weights: {A1: 10%, A2: 9%, A3: 8%, A4: 7%, A5: ~5.5846%, R1..R17: ~3.5538%}
