# B31 is the highest outsider.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B1..B32: 132..101  # 30 seats, worth 3,525,000. B30 is at 103, and the outsiders B31 and B32 at 102 and 101.
when:
  2024-01-09:
    exception B1: {action: exclude, index: global-sector.banks, reason: Sanctions, approved_by: Board}
then:
  index: global-sector.banks
  2024-01-09: {decisions: [removed B1 2.2, added B31 6.1.1]}
