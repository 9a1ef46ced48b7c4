# One new share at 4 for each held at 10 gives a price of 7. The index doubles its holding of A, from 10,000
# to 14,000, and the divisor goes from 20 to 24. Selling rights would have kept A at a half.
given:
  rulebook: {selection: {policy: all}, weighting: {policy: equal, rights: subscribe}}
  launch: 2024-01-08
  securities: {A: 10, B: 10}
when:
  2024-01-09: {rights A: {new: 1, held: 1, price: 4}}
then:
  2024-01-09: {level: 1000, divisor: 24, weights: {A: 14/24}}
