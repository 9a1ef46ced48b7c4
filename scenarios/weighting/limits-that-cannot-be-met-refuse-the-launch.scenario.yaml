# Two countries at 40% make 80%.
given:
  rulebook: {extends: all-cap, capping: {policy: flat, limit: 1, group_limits: [{by: country, limit: 0.4}]}}
  launch: 2024-01-08
  securities: {A: 60, C: {price: 11, country: CA}}
then: {refused: "with country CA at 40%, country US at 40%, 2 units can add up to only 80%"}
