# The unit goes from the company to the line. E is still the board's, so N displaces B.
given:
  rulebook: {extends: global-100, selection: {seats: 3, join_rank: 2, stay_rank: 4, reserve: 2}, challengers: {newly_eligible: {rank: 2}}}
  launch: 2024-01-08
  defaults: {shares: 1m}
  securities: {A2: {price: 45, company: A}, A: 50, B: 40, C: 30, D: 20, E: 10, N: {price: none, universes: none}}
when:
  2024-01-10:
    exception E: {action: include, index: global-100, replaces: C, reason: r, approved_by: board}
  2024-01-11:
    amend:
      reason: Lines
      review: no
      to: {extends: global-100, unit: line, selection: {seats: 4, join_rank: 2, stay_rank: 5, reserve: 2}, challengers: {newly_eligible: {rank: 2}}}
  2024-01-12:
    fast_entry N: {price: 100}
then:
  2024-01-11: {constituents: [A, A2, B, E], level: 1000}
  2024-01-12: {constituents: [A, A2, E, N]}
