# The dividend is 100 index points, and the level falls to 950: (950 + 100) / 1000. At the open it would be 950 / 900.
given:
  rulebook: {selection: {policy: all}, total_return: {policy: ex-date-close}}
  launch: 2024-01-08
  securities: {A: 100}
  withholding: {US: 30%}
when:
  2024-01-09: {dividend A: {amount: 10}, prices: {A: 95}}
then:
  2024-01-09: {level: 950, total_return: 1050, net_return: 1020}
