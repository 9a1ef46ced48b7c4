# The review is announced on 29 February, to be weighted on 8 March. The new schedule has no say in it.
given:
  rulebook:
    selection: {policy: all}
    weighting: {policy: equal}
    review: {months: [3], ranked_at: {day: last-session, month: -1}, weighted_at: {day: second-friday}}
  launch: 2024-01-08
  securities: {A: 10, B: 10}
when:
  2024-03-04:
    amend: {to: {selection: {policy: all}, weighting: {policy: equal}, review: {months: [6]}}, reason: New dates}
  2024-03-08: {prices: {A: 20}}
  2024-03-15: {prices: {A: 30}}
then:
  2024-03-18: {weights: {A: 60%, B: 40%}}
