# Under the selection `all` a suspension bars no entry, so the announcement must tell trackers of B.
given:
  rulebook: {selection: {policy: all}, screens: [{field: score, at_least: 2}], review: {months: [3]}}
  launch: 2024-03-04
  securities: {A: 10, B: 10}
  fields: {score: {A: 3, B: 1}}
when:
  2024-03-06: {fields: {score: {B: 3}}}
  2024-03-13:
    suspension B:
then:
  2024-03-15: {announced: {joining: [B]}}
  2024-03-18: {constituents: [A, B]}
