# 3% of 3,525,000 is 105,750, and N is worth 105,760.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B1..B32: 132..101  # 30 seats, worth 3,525,000. B30 is at 103, and the outsiders B31 and B32 at 102 and 101.
    N: {price: none, universes: none}
when:
  2024-01-09: {fast_entry N: {price: 105.76}}
then:
  index: global-sector.banks
  2024-01-09: {decisions: [added N 6.3.1, removed B30 6.3.1]}
