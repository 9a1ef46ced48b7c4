# B's score is text for a while, which would stop a measurement. A new limit needs none, so A's 75% becomes 60%.
given:
  rulebook: {screens: [{field: score, at_least: 1}], selection: {policy: all}}
  launch: 2024-01-08
  securities: {A: 30, B: 10}
  fields: {score: {A: 1, B: 1}}
when:
  2024-01-09: {fields: {score: {B: pending}}}
  2024-01-10:
    amend:
      to: {screens: [{field: score, at_least: 1}], selection: {policy: all}, capping: {policy: flat, limit: 60%}}
      reason: A limit
then:
  2024-01-10: {weights: {A: 60%, B: 40%}, level: 1000}
