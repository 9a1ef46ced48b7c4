# 98 seats are free. N brings 25,000.
given:
  rulebook: global-100
  launch: 2024-01-08
  securities: {A: 60, B: 40, N: {price: 25, joined: 2024-01-09}}
then:
  2024-01-08: {warnings: [Only 2 of the 100 seats], reserve: none}
  2024-01-09: {decisions: [added N 6.3.1], divisor: 125}
