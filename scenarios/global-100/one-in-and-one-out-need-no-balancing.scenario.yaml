# C120 rises to first, and C50 falls to last.
given:
  rulebook: global-100
  launch: 2024-01-08
  securities:
    C1..C120:  # priced from 120 down to 1, so C90 is at 31, C100 at 21 and C110 at 11
when:
  2024-03-11: {prices: {C120: 200, C50: 0.5}}
then:
  2024-03-18: {decisions: [added C120 5.5, removed C50 5.6]}
