# D has become the largest, but it was eligible yesterday, so it waits for the review. A reserve list of companies
# means nothing once the units are lines.
given:
  rulebook: {extends: global-100, selection: {seats: 3, join_rank: 2, stay_rank: 4, reserve: 2}, challengers: {newly_eligible: {rank: 2}}}
  launch: 2024-01-08
  defaults: {shares: 1m}
  securities: {A: 50, B: 40, C: 30, D: 20, E: 10}
when:
  2024-01-09: {prices: {D: 60}}
  2024-01-10:
    amend:
      reason: Lines
      review: no
      to: {extends: global-100, unit: line, selection: {seats: 3, join_rank: 2, stay_rank: 4, reserve: 2}, challengers: {newly_eligible: {rank: 2}}}
then:
  2024-01-09: {reserve: [D, E]}
  2024-01-10: {constituents: [A, B, C], reserve: none}
