# K's first close of 10 is below every constituent.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B1..B32: 132..101  # 30 seats, worth 3,525,000. B30 is at 103, and the outsiders B31 and B32 at 102 and 101.
when:
  2024-01-09:
    spin_off B1: {child: K, new: 1, held: 1, price: 10}
    prices: {K: 10}
then:
  index: global-sector.banks
  2024-01-10: {constituents: [B1..B30, K]}
  2024-01-11: {decisions: [removed K 6.4.4]}
