# X2 was never held, but its company is, so 3 lets it in. N has the same 3, and needs 5.
given:
  rulebook:
    unit: company
    screens: [{field: score, at_least: 5, to_stay: 3, clause: 2.1}]
    selection: {policy: all}
    review: {months: [3]}
  launch: 2024-01-08
  securities: {X1..X3: {price: 30, company: X}, N: 40}
  fields: {score: {X1: 5, X2: 3, X3: 5, N: 3}}
when:
  2024-02-01: {fields: {score: {X3: 2}}}
then:
  2024-01-08: {constituents: [X1, X3]}
  2024-03-18: {decisions: [added X2 lines because review-2024-03-18, removed X3 2.1 because review-2024-03-18]}
