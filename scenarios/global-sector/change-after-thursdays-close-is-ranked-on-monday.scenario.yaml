# The rulebook's own example. B1 becomes a miner after Thursday 18th. B32 leads B31 only at Monday's close.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B1..B32: 132..101  # 30 seats, worth 3,525,000. B30 is at 103, and the outsiders B31 and B32 at 102 and 101.
when:
  2024-01-15: {prices: {B32: 102.5}}
  2024-01-16: {prices: {B32: 101}}
  2024-01-19: {reclassification B1: {gcs: 04}}
then:
  index: global-sector.banks
  2024-01-19: {decisions: [removed B1 6.5.1, added B32 6.5.1]}
