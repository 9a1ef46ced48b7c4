# B32's 102.5 of last night beats B31's 102.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B1..B32: 132..101  # 30 seats, worth 3,525,000. B30 is at 103, and the outsiders B31 and B32 at 102 and 101.
when:
  2024-01-17: {prices: {B32: 102.5}}
  2024-01-18: {deletion B1: {universes: developed}}
then:
  index: global-sector.banks
  2024-01-18: {decisions: [removed B1 6.1.1, added B32 6.1.1], level: 1000, divisor: 3495.5}
