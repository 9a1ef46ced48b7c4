# A splits into 150 and 110. Both beat B29, at 104 the smallest constituent.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B1..B32: 132..101  # 30 seats, worth 3,525,000. B30 is at 103, and the outsiders B31 and B32 at 102 and 101.
    A: 260
when:
  2024-01-09:
    spin_off A: {child: K, new: 1, held: 1, price: 110}
    prices: {K: 110}
then:
  index: global-sector.banks
  2024-01-09: {decisions: [spin_off A 3.2, added K 6.4.4], level: 1000}
  2024-01-10: {constituents: {count: 31}}
  2024-01-11: {decisions: [removed B29 6.4.4]}
