# From Tuesday 9th to Monday 15th is four index days.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B1..B32: 132..101  # 30 seats, worth 3,525,000. B30 is at 103, and the outsiders B31 and B32 at 102 and 101.
when:
  2024-01-15:
    exception:
      {action: recap, index: global-sector.banks, announced: 2024-01-09, reason: Distorted, approved_by: Board}
then:
  refused: 5 index days' notice
