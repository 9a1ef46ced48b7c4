# At 30.5, C105 has 90 above it. It heads the reserve list instead.
given:
  rulebook: global-100
  launch: 2024-01-08
  securities:
    C1..C120:  # priced from 120 down to 1, so C90 is at 31, C100 at 21 and C110 at 11
when:
  2024-03-11: {prices: {C105: 30.5}}
then:
  2024-03-18: {decisions: none, reserve: [C105, C101..C104, C106]}
