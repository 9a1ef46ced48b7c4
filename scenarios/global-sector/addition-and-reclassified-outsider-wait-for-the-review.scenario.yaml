# N is added, and M comes from mining. Both are larger than B31, which fills the vacancy all the same.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B1..B32: 132..101  # 30 seats, worth 3,525,000. B30 is at 103, and the outsiders B31 and B32 at 102 and 101.
    N: {price: 140, joined: 2024-01-09}
    M: {price: 140, gcs: 04}
when:
  2024-01-09: {reclassification M: {gcs: 81}}
  2024-01-18: {deletion B1: {}}
then:
  index: global-sector.banks
  2024-01-09..2024-03-15: {decisions: [removed B1 6.1.1, added B31 6.1.1]}
  2024-03-18: {constituents: [M, N, B2..B29]}
