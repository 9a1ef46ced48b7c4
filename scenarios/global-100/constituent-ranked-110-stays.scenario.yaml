# At 10.5, C50 has 109 above it.
given:
  rulebook: global-100
  launch: 2024-01-08
  securities:
    C1..C120:  # priced from 120 down to 1, so C90 is at 31, C100 at 21 and C110 at 11
when:
  2024-03-11: {prices: {C50: 10.5}}
then:
  2024-03-18: {decisions: none, notices: [review held 5.4, reserve drawn 5.9]}
