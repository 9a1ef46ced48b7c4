# Four lines can meet a limit of 30%, and three cannot.
given:
  rulebook: {selection: {policy: all}, review: {months: [3]}, capping: {policy: flat, limit: 30%}, stale_days: 99}
  launch: 2024-01-08
  securities: {A: 40, B: 30, C: 20, D: 10}
when:
  2024-02-01: {deletion D: {}}
then:
  2024-01-09..2024-03-15: {warnings: none}
  2024-03-18: {weights: {A: 1/3, B: 1/3, C: 1/3}, warnings: [outside-limits], level: 1000}
