# The pound rises from 1 to 1.5 dollars after the reference close, so G comes in at 1.5 : 1.
given:
  rulebook:
    selection: {policy: all}
    weighting: {policy: equal}
    review: {months: [3], weighted_at: {sessions: -3}}
  launch: 2024-01-08
  securities: {A: 10, G: {price: 10, currency: GBP, country: GB}}
  rates: {GBP/USD: 1}
when:
  2024-03-13: {rates: {GBP/USD: 1.5}}
then:
  2024-03-18: {weights: {A: 40%, G: 60%}}
