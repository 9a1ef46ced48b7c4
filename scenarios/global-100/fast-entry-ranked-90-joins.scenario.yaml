# At 31.5, N has 89 above it. C100 leaves: 7,050 + 31.5 − 21.
given:
  rulebook: global-100
  launch: 2024-01-08
  securities:
    C1..C120:  # priced from 120 down to 1, so C90 is at 31, C100 at 21 and C110 at 11
    N: {price: none, universes: none}
when:
  2024-01-09: {fast_entry N: {price: 31.5}}
then:
  2024-01-09: {decisions: [added N 6.3.1, removed C100 6.2.2], divisor: 7060.5}
