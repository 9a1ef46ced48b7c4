# Each is worth 10,000. A hands out 2,000 of K, which trades already and was not held. B is bought by an outsider, and N is added
# to the market: neither newcomer joins. X, in no universe, is deleted at half its price: 25,000 is left of 30,000.
given:
  rulebook: {extends: all-cap, weighting: {policy: supplied}}
  launch: 2024-01-08
  securities: {A: 10, B: 10, X: {price: 10, universes: none}, K: 2, O: 10, N: {price: 9, universes: none}}
  weights: {A: 1, B: 1, X: 1}
when:
  2024-01-09:
    spin_off A: {child: K, new: 1, held: 1}
    merger B: {acquirer: O, new: 1, held: 1}
    addition N: {}
    deletion X: {price: 5}
then:
  2024-01-09: {level: 2500/3, constituents: [A, K], weights: {A: 80%, K: 20%}}
