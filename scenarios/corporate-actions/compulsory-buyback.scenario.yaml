# A fifth at 80: (60 − 0.2 × 80) / 0.8 = 55, on 800 shares. The 16,000 paid out takes the divisor to 84.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09:
    buyback A: {fraction: 20%, price: 80}
then:
  2024-01-09:
    level: 1000
    divisor: 84
    shares: {A: 800}
    prices: {A: 55}
    decisions: [buyback A corporate-action]
