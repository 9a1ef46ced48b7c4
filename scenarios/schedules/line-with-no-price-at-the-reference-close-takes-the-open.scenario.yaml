# N lists after the reference close, so it is weighted at the open, at 7. A has doubled since: 2 : 1 : 1.
given:
  rulebook:
    selection: {policy: all}
    weighting: {policy: equal}
    review: {months: [3], weighted_at: {day: second-friday}}
  launch: 2024-01-08
  securities: {A: 10, B: 10, N: {price: none}}
when:
  2024-03-12: {prices: {N: 5}}
  2024-03-15: {prices: {A: 20, N: 7}}
then:
  2024-03-18: {weights: {A: 50%, B: 25%, N: 25%}}
