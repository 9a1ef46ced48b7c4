# A paid 2 before its 2-for-1 split, so 1 a share on 25: 4%. B paid 1 on 100 within the year, and 9 before it.
given:
  rulebook: {selection: {policy: all}, weighting: {policy: proportional, by: [dividend_yield]}}
  launch: 2024-01-08
  securities: {A: 25, B: 100, NONE: 10}
when:
  2023-01-06: {dividend B: {amount: 9}}
  2023-06-01: {dividend A: {amount: 2}, dividend B: {amount: 1}}
  2023-09-01: {split A: {new: 2, held: 1}}
then:
  2024-01-08: {constituents: [A, B], weights: {A: 80%, B: 20%}}
