# 1 for 16: 1,000 / 16 = 62.5, which rounds up to 63 shares, at 60 × 16 = 960.
# The half share adds 480, so the divisor becomes 100,480 / 1,000.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09:
    split A: {new: 1, held: 16}
then:
  2024-01-09: {level: 1000, divisor: 100.48, shares: {A: 63}, prices: {A: 960}}
