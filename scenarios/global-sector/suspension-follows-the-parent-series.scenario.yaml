# 9 January is day 1. On day 11, B1's 132,000 is lost from 3,525,000.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B1..B32: 132..101  # 30 seats, worth 3,525,000. B30 is at 103, and the outsiders B31 and B32 at 102 and 101.
when:
  2024-01-09: {suspension B1: {}}
then:
  index: global-sector.banks
  2024-01-22: {level: 1000}
  2024-01-23:
    level: 3393000/3525
    decisions: [revalued B1 6.4.2, removed B1 6.4.2, added B31 6.1.1]
