# With 25 seats, B26 to B30 leave: 3,525,000 − (107 + 106 + 105 + 104 + 103) × 1,000.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B1..B32: 132..101  # 30 seats, worth 3,525,000. B30 is at 103, and the outsiders B31 and B32 at 102 and 101.
when:
  2024-01-10:
    amend:
      to: {extends: global-sector, selection.steps: [{up_to: 35, seats: 25}, {up_to: 45, seats: 40}]}
      reason: Fewer seats
then:
  index: global-sector.banks
  2024-01-10: {decisions: [removed B26..B30 2.2.1], level: 1000, divisor: 3000}
