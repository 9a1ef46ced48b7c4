# Vietnam is in neither of FTSE's tables, and a float of 2% would fail their screens. 20 + 300 + 1,000 = 1,320.
given:
  rulebook: {selection: {policy: all}}
  launch: 2024-01-08
  securities:
    V: {price: 1, country: VN, free_float: 2%}
    L: {price: 1, free_float: 80%, foreign_limit: 30%}
    A: 1
then:
  2024-01-08: {investability: {V: 2%, L: 30%, A: 1}, divisor: 1.32}
