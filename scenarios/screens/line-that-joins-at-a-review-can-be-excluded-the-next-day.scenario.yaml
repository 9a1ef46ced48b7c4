# B passes the screen at the review. Its exclusion leaves just the lines eligible that were so before it.
given:
  rulebook: {selection: {policy: all}, screens: [{field: score, at_least: 2}], review: {months: [3]}}
  as: scored
  launch: 2024-03-04
  securities: {A: 10, B: 10}
  fields: {score: {A: 3, B: 1}}
when:
  2024-03-06: {fields: {score: {B: 3}}}
  2024-03-19:
    exception B: {id: ban, action: exclude, index: scored, reason: Sanctions, approved_by: Board}
    prices: {A: 10, B: 5}
then:
  2024-03-18: {constituents: [A, B]}
  2024-03-19: {decisions: [removed B exception because ban], level: 1000}
