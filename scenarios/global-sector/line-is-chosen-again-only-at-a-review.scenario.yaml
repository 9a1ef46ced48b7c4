# X2 passes X1 in January, and takes over in March.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B1..B32: 132..101  # 30 seats, worth 3,525,000. B30 is at 103, and the outsiders B31 and B32 at 102 and 101.
    X1..X2: {company: X, price: [70, 60]}
when:
  2024-01-09: {prices: {X2: 80}}
then:
  index: global-sector.banks
  2024-01-09..2024-03-15: {decisions: none}
  2024-03-18: {decisions: [removed X1 4.2.4, added X2 4.2.4]}
