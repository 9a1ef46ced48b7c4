# A and B are equal at the review's close of 8 March. A then rises by a half, so it comes in at 60%.
given:
  rulebook:
    selection: {policy: all}
    weighting: {policy: equal}
    review: {months: [3], weighted_at: {day: second-friday}}
  launch: 2024-03-04
  securities: {A: 10, B: 10}
when:
  2024-03-08: {prices: {A: 20}}
  2024-03-12:
    amend:
      to: {selection: {policy: all}, weighting: {policy: equal}, review: {months: [6], reweighting_months: [3]}}
      reason: Fewer reviews
  2024-03-15: {prices: {A: 30, B: 10}}
then:
  2024-03-18: {weights: {A: 60%, B: 40%}}
