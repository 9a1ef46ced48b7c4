# With 2,000 shares at 50, N is below B31's 102,000.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B1..B32: 132..101  # 30 seats, worth 3,525,000. B30 is at 103, and the outsiders B31 and B32 at 102 and 101.
    N: 50
when:
  2024-01-18: {merger B2: {acquirer: N, new: 1, held: 1}}
then:
  index: global-sector.banks
  2024-01-18: {decisions: [removed B2 6.4.3, added B31 6.4.3]}
