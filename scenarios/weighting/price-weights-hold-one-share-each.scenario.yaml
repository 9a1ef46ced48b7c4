# 60 + 40 over 1000 is a divisor of 0.1. New shares change nothing, and the split leaves 30 + 40.
given: {rulebook: {extends: all-cap, weighting: {policy: price}}, launch: 2024-01-08, securities: {A: 60, B: {price: 40, shares: 5m}}}
when:
  2024-01-09: {weighting_change B: {shares: 8m, investability: 50%}}
  2024-01-10: {split A: {new: 2, held: 1}}
then:
  2024-01-09: {divisor: 0.1, weights: {A: 60%}, capping: {B: 1/4000000}}
  2024-01-10: {level: 1000, divisor: 0.07, weights: {A: 3/7}}
