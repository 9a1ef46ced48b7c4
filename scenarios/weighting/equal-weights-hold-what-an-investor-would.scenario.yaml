# Each is worth 10,000. No money goes in for A's rights, and B's new shares are absorbed by its factor.
# C's 7 shares become 2 when rounded, but the investor's become exactly a third. D pays out 2,000, which leaves.
given:
  rulebook: {extends: all-cap, weighting: {policy: equal}}
  launch: 2024-01-08
  securities: {A: 10, B: 20, C: {price: 3000, shares: 7}, D: 50}
when:
  2024-01-09:
    rights A: {new: 1, held: 1, price: 6}
    weighting_change B: {shares: 4000}
    split C: {new: 1, held: 3}
  2024-01-10: {special_dividend D: {amount: 10}}
then:
  2024-01-08: {divisor: 40, capping: {A: 1, B: 0.5, D: 0.2}}
  2024-01-09: {divisor: 40, weights: {A: 25%, B: 25%, C: 25%}, capping: {A: 0.625, B: 0.125}}
  2024-01-10: {level: 1000, divisor: 38, weights: {D: 8/38}}
