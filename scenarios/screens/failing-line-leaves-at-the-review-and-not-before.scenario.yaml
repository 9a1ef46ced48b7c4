# A stays on 0.45, which would not let D in. B fails, and leaves at the review by the screen's clause.
# C's value is exactly the bound. E's comes a day after the ranking close.
given:
  rulebook:
    screens: [{field: theme, at_least: 0.5, to_stay: 0.4, clause: 2.1}]
    selection: {policy: all}
    review: {months: [3], ranked_at: {day: last-session, month: -1}}
  launch: 2024-01-08
  securities: {A: 10, B: 10, C: 10, D: 10, E: 10}
  fields: {theme: {A: 0.6, B: 0.6, C: 0.1, D: 0.1, E: 0.1}}
when:
  2024-02-01: {fields: {theme: {A: 0.45, B: 0.39, C: 0.5, D: 0.45}}}
  2024-03-01: {fields: {theme: {E: 0.9}}}
then:
  2024-01-08..2024-03-15: {constituents: [A, B]}
  2024-02-29: {announced: {joining: [C], leaving: [B]}}
  2024-03-18: {decisions: [added C selection because review-2024-03-18, removed B 2.1 because review-2024-03-18]}
