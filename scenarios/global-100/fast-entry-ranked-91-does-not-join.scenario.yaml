# At 30.5, N has 90 above it.
given:
  rulebook: global-100
  launch: 2024-01-08
  securities:
    C1..C120:  # priced from 120 down to 1, so C90 is at 31, C100 at 21 and C110 at 11
    N: {price: none, universes: none}
when:
  2024-01-09: {fast_entry N: {price: 30.5}}
then:
  2024-01-09: {decisions: none}
