# X is in no universe and no country of the parent, but needs only a price. A gains 10% on a weight of 75%.
# The second table is in percent, and applies at the open of the 10th. B then gains 20% on a half.
given:
  rulebook: {extends: all-cap, weighting: {policy: supplied}}
  launch: 2024-01-08
  securities: {A: 10, B: 20, X: {price: 5, universes: none, country: VN}}
  weights: {A: 0.75, X: 0.25}
when:
  2024-01-09: {prices: {A: 11}}
  2024-01-10: {weights: {A: 50, B: 50, X: 0}, prices: {B: 24}}
then:
  2024-01-08: {weights: {A: 75%, X: 25%}, capping: {A: 1, X: 2/3}}
  2024-01-09: {level: 1075}
  2024-01-10: {level: 1182.5, decisions: [added B weighting, removed X weighting, capping A weighting]}
