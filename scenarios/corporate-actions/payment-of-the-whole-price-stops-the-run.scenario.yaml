# 60 − 60 leaves no price. The day before still stands.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-10:
    special_dividend A: {id: too-much, amount: 60}
then:
  refused: too-much
  2024-01-09: {level: 1000}
