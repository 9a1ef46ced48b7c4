# The index takes the loss: 60,000 / 100 = 600, on the same divisor.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09:
    deletion B: {price: 0}
then:
  2024-01-09: {level: 600, total_return: 600, divisor: 100}
