# In February C has passed B, but only the weights are renewed: A goes back from 75% to a half.
given:
  rulebook:
    selection: {policy: largest, seats: 2}
    weighting: {policy: equal}
    review: {months: [3], reweighting_months: [2]}
  launch: 2024-01-08
  securities: {A: 30, B: 20, C: 10}
when:
  2024-02-01: {prices: {A: 90, C: 25}}
then:
  2024-02-16: {weights: {A: 75%, B: 25%}, notices: none}
  2024-02-19: {weights: {A: 50%, B: 50%}, level: 2000, notices: none}
  2024-02-19..2024-02-20:  # B's factor is 1 before and after, and it has its row all the same
    decisions: [capping A weighting because reweighting-2024-02-19, capping B weighting]
  2024-03-18: {constituents: [A, C]}
