# The reweighting would be equal at the close of 8 March. The review in its place is equal at that of the 15th.
given:
  rulebook:
    selection: {policy: all}
    weighting: {policy: equal}
    review: {months: [6], reweighting_months: [3], weighted_at: {day: second-friday}}
  launch: 2024-03-04
  securities: {A: 10, B: 10}
when:
  2024-03-08: {prices: {A: 20}}
  2024-03-12:
    amend: {to: {selection: {policy: all}, weighting: {policy: equal}, review: {months: [3]}}, reason: More reviews}
  2024-03-15: {prices: {A: 30, B: 10}}
then:
  2024-03-18: {weights: {A: 50%, B: 50%}}
