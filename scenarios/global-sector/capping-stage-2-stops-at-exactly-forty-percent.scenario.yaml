# Four of 10% make 40%. E's 5% is not above 5%, so it does not count.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    A1..A4: 10
    E: 5
    R1..R22: 2.5
then:
  index: global-sector.banks
  2024-01-08: {weights: {A1..A4: 10%, E: 5%, R1..R22: 2.5%}}
