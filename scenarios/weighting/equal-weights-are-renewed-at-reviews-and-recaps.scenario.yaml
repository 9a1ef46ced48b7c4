# A doubles before each. The recap and then the review bring it back to a half: 1000 × 1.5 × 1.5.
given:
  rulebook: {extends: all-cap, weighting: {policy: equal}, review: {months: [3], ranked_at: month-end-before}}
  launch: 2024-01-08
  securities: {A: 10, B: 20, Z: {price: 5, investability: 0}}
when:
  2024-01-09: {prices: {A: 20}}
  2024-01-17: {exception: {id: again, action: recap, index: all-cap, announced: 2024-01-10, reason: Drift, approved_by: Board}}
  2024-01-18: {prices: {A: 40}}
then:
  2024-01-16: {weights: {A: 2/3}, constituents: [A, B]}
  2024-01-17: {weights: {A: 50%}, decisions: [capping B weighting because again, capping A weighting because again]}
  2024-03-15: {weights: {A: 2/3}}
  2024-03-18: {weights: {A: 50%}, level: 2250, decisions: [capping A weighting because review-2024-03-18, capping B weighting]}
