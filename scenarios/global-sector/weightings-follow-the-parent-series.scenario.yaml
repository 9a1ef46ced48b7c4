# In March B1's shares go to 1,020, and its float of 45% is two bands down.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B1..B32: 132..101  # 30 seats, worth 3,525,000. B30 is at 103, and the outsiders B31 and B32 at 102 and 101.
when:
  2024-02-01:
    share_change B1: {shares: 1020}
    free_float_change B1: {free_float: 45%}
then:
  index: global-sector.banks
  2024-03-18: {decisions: [shares B1 3.2, investability B1 3.4], level: 1000}
