# Announced on Tuesday 16th, B2's end and its replacement come before Thursday opens.
# At that open, B31's payout has left it at 100, below B32's 101.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B1..B32: 132..101  # 30 seats, worth 3,525,000. B30 is at 103, and the outsiders B31 and B32 at 102 and 101.
when:
  2024-01-18: {special_dividend B31: {amount: 2}}
  announced 2024-01-16: {merger B2: {acquirer: B1, new: 1, held: 1}}
then:
  index: global-sector.banks
  2024-01-17: {decisions: none}
  2024-01-18: {decisions: [merger B1 3.2, removed B2 6.4.1, added B32 6.4.1], shares: {B1: 2000}}
