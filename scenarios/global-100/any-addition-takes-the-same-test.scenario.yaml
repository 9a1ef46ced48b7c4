# N becomes a multinational, and ranks first.
given:
  rulebook: global-100
  launch: 2024-01-08
  securities:
    C1..C120:  # priced from 120 down to 1, so C90 is at 31, C100 at 21 and C110 at 11
    N: {price: 200, universes: [all-cap, developed]}
when:
  2024-01-09: {addition N: {universes: multinational}}
then:
  2024-01-09: {decisions: [added N 6.3.1, removed C100 6.2.2]}
