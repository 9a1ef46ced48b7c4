# 10% more shares are followed after four days' notice: 66,000 + 40,000.
given:
  rulebook: global-100
  launch: 2024-01-08
  securities: {A: 60, B: 40}  # 1,000 shares each: a value of 100,000, and a divisor of 100
when:
  2024-01-09: {share_change A: {shares: 1100}}
then:
  2024-01-15: {decisions: [shares A 3.4], level: 1000, divisor: 106}
