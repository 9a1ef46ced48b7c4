# At the announcement GONE ranks first and N second, and only the first may join. GONE's deletion moves nobody up.
given:
  rulebook:
    selection: {policy: buffered, seats: 1, join_rank: 1, stay_rank: 3, rank_by: score}
    review: {months: [3], ranked_at: {day: last-session, month: -1}}
  launch: 2024-01-08
  securities: {A: 10, N: 30, GONE: 5}
  fields: {score: {A: 5, N: 1, GONE: 1}}
when:
  2024-02-01: {fields: {score: {N: 6, GONE: 7}}}
  2024-03-05: {deletion GONE: {}}
then:
  2024-02-29: {announced: {joining: [GONE]}}
  2024-03-18: {constituents: [A]}
