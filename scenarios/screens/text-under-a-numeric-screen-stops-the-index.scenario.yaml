# B's score is first read at the ranking close of 15 March, so the index is published up to the 14th.
given:
  rulebook: {screens: [{field: score, at_least: 1}], selection: {policy: all}, review: {months: [3]}}
  launch: 2024-01-08
  securities: {A: 10, B: 10}
  fields: {score: {A: 1, B: 2}}
when:
  2024-02-01: {fields: {score: {B: withheld}}}
  2024-03-18: {prices: {A: 11}}
then:
  refused: The score of B, dated 2024-02-01, is the text 'withheld'
  2024-03-14: {constituents: [A, B]}
