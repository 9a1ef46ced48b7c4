# 4 for 1: 4,000 shares at 60 / 4 = 15, the same 60,000. A close of 16 gives (64,000 + 40,000) / 100.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09:
    split A: {new: 4, held: 1}
  2024-01-10:
    prices: {A: 16}
then:
  2024-01-09:
    level: 1000
    divisor: 100
    shares: {A: 4000}
    prices: {A: 15}
    decisions: [split A corporate-action]
  2024-01-10: {level: 1040}
