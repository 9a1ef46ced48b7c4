# The announced reserve list is R1, R2. R1 passes only the announced results, and OLD only the standing ones.
# So the vacancy goes to R2, the smallest of the three.
given:
  rulebook:
    screens: [{field: score, at_least: 1}]
    selection: {policy: largest, seats: 2, reserve: 2}
    review: {months: [3], ranked_at: {day: last-session, month: -1}}
  launch: 2024-01-08
  securities: {A: 90, B: 80, OLD: 50, R1: 40, R2: 30}
  fields: {score: {A: 1, B: 1, OLD: 1, R1: 0, R2: 1}}
when:
  2024-02-01: {fields: {score: {OLD: 0, R1: 1}}}
  2024-03-05: {deletion B: {}}
then:
  2024-01-08: {reserve: [OLD, R2]}
  2024-02-29: {reserve: [R1, R2]}
  2024-03-05: {constituents: [A, R2]}
  2024-03-18: {constituents: [A, R1], reserve: [R2]}
