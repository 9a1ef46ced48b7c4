# A pays 2,000, taxed at 30%: XD is 20 gross and 14 net. At a level of 980, the net return is 1000 × 980 / 986.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
  withholding: {US: 30%}
when:
  2024-01-09:
    dividend A: {amount: 2}
    prices: {A: 58}
then:
  2024-01-09: {level: 980, total_return: 1000, net_return: 980000/986}
