# At 30.5, C105 would have C120 and C1 to C89 above it, and rank 91. But C120 is suspended, so C105 ranks 90.
given:
  rulebook: global-100
  launch: 2024-01-08
  securities:
    C1..C120:  # priced from 120 down to 1, so C90 is at 31, C100 at 21 and C110 at 11
when:
  2024-03-07: {prices: {C120: 200, C105: 30.5, C90: 30}}
  2024-03-08: {suspension C120: {}}
then:
  2024-03-11: {announced: {joining: [C105]}}
  2024-03-18: {decisions: [added C105 5.5, removed C100 5.7]}
