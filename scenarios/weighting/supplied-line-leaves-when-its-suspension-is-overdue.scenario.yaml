# X is in no universe, but on day 21 it leaves at zero like any other line.
given: {rulebook: {extends: all-cap, weighting: {policy: supplied}}, launch: 2024-01-08, securities: {A: 10, X: {price: 10, universes: none}}, weights: {A: 3, X: 1}}
when:
  2024-01-09: {suspension X: {}}
then:
  2024-02-05: {level: 1000}
  2024-02-06: {level: 750, constituents: [A]}
