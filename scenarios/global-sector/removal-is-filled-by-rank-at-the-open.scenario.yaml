# At the open, B31's payout has left it at 100, below B32. 3,525 − 132 + 101 = 3,494.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B1..B32: 132..101  # 30 seats, worth 3,525,000. B30 is at 103, and the outsiders B31 and B32 at 102 and 101.
when:
  2024-01-18: {deletion B1: {universes: developed}, special_dividend B31: {amount: 2}}
then:
  index: global-sector.banks
  2024-01-18: {decisions: [removed B1 6.1.1, added B32 6.1.1], level: 1000, divisor: 3494}
