# At 30.5, C105 has C120 and C1 to C89 above it, and ranks 91. By the review C120 is suspended,
# so C105 ranks 90. In edition 2, C120 would keep its place.
given:
  rulebook: {extends: global-100, edition: 1}
  launch: 2024-01-08
  securities:
    C1..C120:  # priced from 120 down to 1, so C90 is at 31, C100 at 21 and C110 at 11
when:
  2024-03-11: {prices: {C120: 200, C105: 30.5, C90: 30}}
  2024-03-14: {suspension C120: {}}
then:
  2024-03-11: {announced: {joining: [C120]}}
  2024-03-18: {decisions: [added C105 5.5, removed C100 5.7]}
