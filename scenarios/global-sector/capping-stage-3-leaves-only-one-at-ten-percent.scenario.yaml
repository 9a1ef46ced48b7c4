# Prices are weights. With the second at 9% the large ones make 39.55%, but the third has grown to 10.125%.
# So it goes to 8%, and the 70% below it become 73%.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    A1..A5: [10, 10, 10, 5.2, 5.1]
    R1..R20: 2.985
then:
  index: global-sector.banks
  2024-01-08:
    weights: {A1: 10%, A2: 9%, A3: 8%, A4: ~5.4229%, A5: ~5.3186%, R1..R20: ~3.1129%}
