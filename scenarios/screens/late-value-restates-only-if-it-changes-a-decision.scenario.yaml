# The first late values leave B passing and C failing, so the run goes on. B's 0 would have taken it out.
given:
  rulebook: {screens: [{field: score, at_least: 1}], selection: {policy: all}, review: {months: [3]}}
  launch: 2024-01-08
  securities: {A: 10, B: 10, C: 10}
  fields: {score: {A: 1, B: 2, C: 2}}
when:
  2024-02-01: {fields: {score: {C: 0}}}
then:
  2024-03-19: {constituents: [A, B]}
later:
  - when:
      2024-02-02: {fields: {score: {B: 5, C: -3}}}
    then:
      2024-03-19: {constituents: [A, B]}
  - when:
      2024-02-05: {fields: {score: {B: 0}}}
    then:
      refused: restate
      2024-03-19: {constituents: [A, B]}
  - restate: A late score
    then:
      2024-03-19: {constituents: [A]}
