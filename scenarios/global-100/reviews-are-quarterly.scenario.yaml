# Each quarter another outsider goes to 200, and the lowest constituent leaves.
given:
  rulebook: global-100
  launch: 2024-01-08
  securities:
    C1..C120:  # priced from 120 down to 1, so C90 is at 31, C100 at 21 and C110 at 11
when:
  2024-06-17: {prices: {C118: 200}}
  2024-09-16: {prices: {C119: 200}}
  2024-12-16: {prices: {C120: 200}}
then:
  2024-06-24: {decisions: [added C118 5.5, removed C100 5.7]}
  2024-09-23: {decisions: [added C119 5.5, removed C99 5.7]}
  2024-12-23: {decisions: [added C120 5.5, removed C98 5.7]}
