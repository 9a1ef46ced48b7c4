# The rate is 50% by the ex-date: XD is 10 net, and the net return 1000 × 980 / 990.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
  withholding: {US: 30%}
when:
  2024-01-10:
    withholding: {US: 50%}
    dividend A: {amount: 2}
    prices: {A: 58}
then:
  2024-01-10: {net_return: 980000/990}
