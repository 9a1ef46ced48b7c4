# Two lines at 22.5% and twelve at 4.5% make only 99%.
given:
  rulebook:
    selection: {policy: all}
    capping: {policy: concentration, limit: 22.5%, large: 4.5%, large_total: 45%}
  launch: 2024-01-08
  securities: {A: 400, B: 300, S1..S12: 10}
then:
  refused: 14 constituents cannot add up to 100%
