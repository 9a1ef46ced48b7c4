# The US and technology are each 75% of 9, 3, 3 and 1. Held to 60% each, they stay independent: 36, 24, 24 and 16%.
given:
  rulebook:
    extends: all-cap
    capping: {policy: flat, limit: 1, group_limits: [{by: country, limit: 0.6}, {by: icb, digits: 2, limit: 0.6}]}
  launch: 2024-01-08
  securities: {A: {price: 9, icb: 1010}, B: {price: 3, icb: 3010}, C: {price: 3, icb: 1020, country: CA}, D: {price: 1, country: CA}}
then:
  2024-01-08: {weights: {A: 36%, B: 24%, C: 24%, D: 16%}}
