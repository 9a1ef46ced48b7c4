# N only joins the parent series with the deal. With 2,000 shares at 60, it beats B31's 102,000.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B1..B32: 132..101  # 30 seats, worth 3,525,000. B30 is at 103, and the outsiders B31 and B32 at 102 and 101.
    N: {price: 60, universes: none}
when:
  2024-01-18:
    addition N:
    merger B2: {acquirer: N, new: 1, held: 1}
then:
  index: global-sector.banks
  2024-01-18: {decisions: [removed B2 6.4.3, added N 6.4.3]}
