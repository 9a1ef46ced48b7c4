# No bands: A takes its float of 63.7%, and B its limit of 49%.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:
    A: {price: 10, free_float: 63.7%, foreign_limit: 80%}
    B: {price: 10, free_float: 90%, foreign_limit: 49%}
then:
  2024-01-08: {investability: {A: 63.7%, B: 49%}, divisor: 11.27}
