# A is held down to 40% and D up to 10%. B and C share the other 50% as 18 to 12.
given:
  rulebook: {selection: {policy: all}, capping: {policy: flat, limit: 40%, floor: 10%}}
  launch: 2024-01-08
  securities: {A: 69, B: 18, C: 12, D: 1}
then:
  2024-01-08: {weights: {A: 40%, B: 30%, C: 20%, D: 10%}, warnings: none}
