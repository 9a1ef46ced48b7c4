# 1 for 4 at 40: (60 + 40 / 4) / 1.25 = 56, on 1,250 shares. The 10,000 raised takes the divisor to 110.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09:
    rights A: {new: 1, held: 4, price: 40}
then:
  2024-01-09:
    level: 1000
    divisor: 110
    shares: {A: 1250}
    prices: {A: 56}
    decisions: [rights A corporate-action]
