# At 31.5, C105 has 89 above it. Nobody falls to 111, so the lowest constituent makes room.
given:
  rulebook: global-100
  launch: 2024-01-08
  securities:
    C1..C120:  # priced from 120 down to 1, so C90 is at 31, C100 at 21 and C110 at 11
when:
  2024-03-11: {prices: {C105: 31.5}}
then:
  2024-03-11:
    notices: [review announced 5.4, reserve drawn 5.9]
    announced: {joining: [C105], leaving: [C100], effective: 2024-03-18}
  2024-03-15: {constituents: [C1..C100]}
  2024-03-18:
    decisions: [added C105 5.5, removed C100 5.7]
    reserve: [C100..C104, C106]
