# Prices are weights, and the large ones make 40.5%. The second goes from 10% to 9%, as in the rulebook's
# example, and those below grow by 81/80. The large ones then make 39.76%, so it stops.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    A1..A5: [10, 10, 7, 7, 6.5]
    R1..R17: 3.5
then:
  index: global-sector.banks
  2024-01-08:
    weights: {A1: 10%, A2: 9%, A3..A4: 7.0875%, A5: 6.58125%, R1..R17: 3.54375%}
