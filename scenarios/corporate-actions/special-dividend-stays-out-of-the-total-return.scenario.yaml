# 60 − 10 = 50, so the value is 90,000 and the divisor 90. Counting it as income too would count it twice.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09:
    special_dividend A: {amount: 10}
then:
  2024-01-09:
    level: 1000
    total_return: 1000
    divisor: 90
    decisions: [special_dividend A corporate-action]
