# C1 leaves after Wednesday 17th, so Monday's close ranks the list: C104 leads it then, and C105 a day too late.
# C110 is larger than both, but not on the list. C104 stays on it.
given:
  rulebook: global-100
  launch: 2024-01-08
  securities:
    C1..C120:  # priced from 120 down to 1, so C90 is at 31, C100 at 21 and C110 at 11
when:
  2024-01-15: {prices: {C104: 25, C110: 50}}
  2024-01-16: {prices: {C105: 30}}
  2024-01-18: {deletion C1: {universes: multinational}}
then:
  2024-01-18: {decisions: [removed C1 6.1.1, added C104 6.1.2], reserve: [C101..C106]}
