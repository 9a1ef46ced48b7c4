# Investable caps are 10, 10 and 40, and scores 1, 5 and 0.1: the products are 10, 50 and 4, of 64.
# D's score is not above zero, so it is not eligible. A share change moves no weight.
given:
  rulebook: {selection: {policy: all}, weighting: {policy: proportional, by: [investable_cap, score]}}
  launch: 2024-01-08
  securities: {A: 10, B: {price: 20, free_float: 50%}, C: 40, D: 10}
  fields: {score: {A: 1, B: 5, C: 0.1, D: 0}}
when:
  2024-01-09: {share_change A: {shares: 3000}}
then:
  2024-01-08..2024-01-09: {constituents: [A, B, C], weights: {A: 10/64, B: 50/64, C: 4/64}}
