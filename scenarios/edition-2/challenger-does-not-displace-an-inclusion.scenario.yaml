# E is the smallest at 10m, but the board included it. So N displaces B, the smallest of the others.
given:
  rulebook: {extends: global-100, selection: {seats: 3, join_rank: 2, stay_rank: 4, reserve: 2}, challengers: {newly_eligible: {rank: 2}}}
  launch: 2024-01-08
  defaults: {shares: 1m}
  securities: {A: 50, B: 40, C: 30, D: 20, E: 10, N: {price: none, universes: none}}
when:
  2024-01-10:
    exception E: {action: include, index: global-100, replaces: C, reason: r, approved_by: board}
  2024-01-12:
    fast_entry N: {price: 100}
then:
  2024-01-12: {constituents: [A, E, N]}
