# A falls by its dividend of 2: the level is 980. XD = 2,000 / 100 = 20, so TR = 1000 × 980 / (1000 − 20).
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09:
    dividend A: {amount: 2}
    prices: {A: 58}
then:
  2024-01-09: {level: 980, total_return: 1000, net_return: none, divisor: 100, decisions: none}
