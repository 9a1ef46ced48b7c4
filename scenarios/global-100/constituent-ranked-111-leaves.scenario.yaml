# At 9.5, C50 has 110 above it: C1 to C111, less itself. The highest outsider makes up the hundred.
given:
  rulebook: global-100
  launch: 2024-01-08
  securities:
    C1..C120:  # priced from 120 down to 1, so C90 is at 31, C100 at 21 and C110 at 11
when:
  2024-03-11: {prices: {C50: 9.5}}
then:
  2024-03-18: {decisions: [removed C50 5.6, added C101 5.7], reserve: [C102..C107]}
