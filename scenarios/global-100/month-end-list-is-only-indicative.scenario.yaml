# C105 ranks first at the end of February, but is back at 16 by Monday 11 March, which decides.
# C110's rise on the Tuesday is too late.
given:
  rulebook: global-100
  launch: 2024-01-08
  securities:
    C1..C120:  # priced from 120 down to 1, so C90 is at 31, C100 at 21 and C110 at 11
when:
  2024-02-29: {prices: {C105: 200}}
  2024-03-11: {prices: {C105: 16}}
  2024-03-12: {prices: {C110: 200}}
then:
  2024-02-29: {announced: {joining: [C105]}, reserve: [C101..C106]}
  2024-03-18: {decisions: none}
