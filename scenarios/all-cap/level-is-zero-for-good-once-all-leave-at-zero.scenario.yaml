# Nothing can be scaled from zero, so N does not revive it.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
    N: {price: 50, joined: 2024-01-11}
when:
  2024-01-09: {deletion A: {price: 0}, deletion B: {price: 0}}
then:
  2024-01-09: {warnings: [zero]}
  2024-01-09..2024-01-12: {level: 0, total_return: 0, divisor: none}
