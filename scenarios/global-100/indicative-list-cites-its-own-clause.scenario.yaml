# The month-end data are those of 5.2, and the Monday's those of 5.4.
given:
  rulebook: global-100
  launch: 2024-01-08
  securities:
    C1..C120:  # priced from 120 down to 1, so C90 is at 31, C100 at 21 and C110 at 11
then:
  2024-02-29: {notices: [review indicated 5.2]}
