# The US is 80% and is held to 50%. Within it A would have 37.5%, and is held to 30%, so B gets 20%. C and D share 50% as 11 to 9.
given:
  rulebook: {extends: all-cap, capping: {policy: flat, limit: 0.3, group_limits: [{by: country, limit: 0.5}]}}
  launch: 2024-01-08
  securities: {A: 60, B: 20, C: {price: 11, country: CA}, D: {price: 9, country: GB}}
then:
  2024-01-08: {weights: {A: 30%, B: 20%, C: 27.5%, D: 22.5%}}
