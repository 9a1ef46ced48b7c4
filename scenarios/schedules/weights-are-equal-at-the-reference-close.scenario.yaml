# At the second Friday's close A is at 20 and B at 10, so the index takes twice as many B as A. B's split
# halves its reference price too. By the third Friday A is at 30, so it comes in at 30 : 20, or 60%.
given:
  rulebook:
    selection: {policy: all}
    weighting: {policy: equal}
    review: {months: [3], weighted_at: {day: second-friday}}
  launch: 2024-01-08
  securities: {A: 10, B: 10}
when:
  2024-03-08: {prices: {A: 20}}
  2024-03-12: {split B: {new: 2, held: 1}}
  2024-03-15: {prices: {A: 30}}
then:
  2024-03-08: {announced: {effective: 2024-03-18}}
  2024-03-15: {level: 2000, weights: {A: 75%}}
  2024-03-18: {level: 2000, weights: {A: 60%, B: 40%}}
