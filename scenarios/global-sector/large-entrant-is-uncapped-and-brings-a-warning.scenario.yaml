# N comes in with a factor of 1, at 1,000 of 3,525 − 103 + 1,000.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B1..B32: 132..101  # 30 seats, worth 3,525,000. B30 is at 103, and the outsiders B31 and B32 at 102 and 101.
    N: {price: 1000, universes: none}
when:
  2024-01-09: {fast_entry N: {}}
then:
  index: global-sector.banks
  2024-01-09: {capping: {N: 1}, weights: {N: 1000/4422}, warnings: [entrant-above-limit]}
