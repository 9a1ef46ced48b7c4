# Nothing is above 30%. A keeps its 30%, and B gets the 15% that is left of 45%. Ten lines share 55%.
given:
  rulebook: {selection: {policy: all}, capping: {policy: concentration, limit: 30%, large: 10%, large_total: 45%}}
  launch: 2024-01-08
  securities: {A: 30, B: 20, S1..S10: 5}
then:
  2024-01-08: {weights: {A: 30%, B: 15%, S1..S10: 5.5%}}
