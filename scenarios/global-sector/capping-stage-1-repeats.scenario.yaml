# Capping A lifts B from 9.5% to 95 / 700 × 90% = 12.2%, so B is capped too. The other 25 share 80%.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    A: 300
    B: 95
    C1..C25: 24.2
then:
  index: global-sector.banks
  2024-01-08: {weights: {A: 10%, B: 10%, C1..C25: 3.2%}, capping: {A: 121/480, B: 121/152}}
