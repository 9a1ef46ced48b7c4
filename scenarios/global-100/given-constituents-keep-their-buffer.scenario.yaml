# C110 is given in place of C100. Ranked 110 in March it stays, and the list is drawn from the rest.
given:
  rulebook: global-100
  launch: 2024-01-08
  securities:
    C1..C120:  # priced from 120 down to 1, so C90 is at 31, C100 at 21 and C110 at 11
  constituents: [C1..C99, C110]
then:
  2024-01-08: {reserve: [C100..C105]}
  2024-03-18: {constituents: [C1..C99, C110]}
