# X equals B30's 103 at Monday's close. Its rise on Tuesday is too late.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B1..B32: 132..101  # 30 seats, worth 3,525,000. B30 is at 103, and the outsiders B31 and B32 at 102 and 101.
    X: {price: 103, gcs: 83}
when:
  2024-01-16: {prices: {X: 120}}
  2024-01-19: {reclassification X: {gcs: 81}}
then:
  index: global-sector.banks
  2024-01-19: {decisions: none}
