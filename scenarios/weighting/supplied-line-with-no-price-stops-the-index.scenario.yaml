# N first trades on the 10th, so it has no price at that day's open.
given: {rulebook: {extends: all-cap, weighting: {policy: supplied}}, launch: 2024-01-08, securities: {A: 10, N: {price: none}}, weights: {A: 1}}
when:
  2024-01-10: {weights: {A: 0.5, N: 0.5}, prices: {N: 5}}
then:
  refused: N has no price yet
  2024-01-09: {level: 1000}
