# The review at the open keeps the largest three: (120 + 119 + 118) × 1,000, with no jump in the level.
given:
  rulebook: global-100
  launch: 2024-01-08
  securities:
    C1..C120:  # priced from 120 down to 1, so C90 is at 31, C100 at 21 and C110 at 11
when:
  2024-01-10:
    amend:
      to: {extends: global-100, id: global-3, selection: {seats: 3, join_rank: 2, stay_rank: 4}}
      reason: A smaller index
then:
  2024-01-10: {decisions: [removed C4..C100 7.1], level: 1000, divisor: 357, rulebook: global-3}
