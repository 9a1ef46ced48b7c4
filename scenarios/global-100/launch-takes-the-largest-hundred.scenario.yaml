# (120 + 119 + ... + 21) × 1,000 = 7,050,000. X is larger than any, but no multinational.
given:
  rulebook: global-100
  launch: 2024-01-08
  securities:
    C1..C120:  # priced from 120 down to 1, so C90 is at 31, C100 at 21 and C110 at 11
    X: {price: 500, universes: [all-cap, developed]}
then:
  2024-01-08:
    constituents: [C1..C100]
    reserve: [C101..C106]
    divisor: 7050
    notices: [review held 5.5, reserve drawn 5.9]
