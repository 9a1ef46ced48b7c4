# The insurer X becomes a bank. At Monday's close, its 103.5 beats B30's 103.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B1..B32: 132..101  # 30 seats, worth 3,525,000. B30 is at 103, and the outsiders B31 and B32 at 102 and 101.
    X: {price: 100, gcs: 83}
when:
  2024-01-15: {prices: {X: 103.5}}
  2024-01-19: {reclassification X: {gcs: 81}}
then:
  index: global-sector.banks
  2024-01-19:
    - decisions: [added X 6.5.1, removed B30 6.5.1]
    - {index: global-sector.financials, decisions: [removed X 6.5.1]}
