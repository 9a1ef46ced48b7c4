# GBP/USD is 1.2 / 0.8 = 1.5 through the euro, so 1,000 shares at 1,000p are USD 15,000.
# At 0.75 it is 1.6: 16,000. The level is 1000 × 116 / 115.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
    L: {price: 1000, currency: GBX, country: GB}
  rates: {EUR/USD: 1.2, EUR/GBP: 0.8}
when:
  2024-01-09:
    rates: {EUR/GBP: 0.75}
then:
  2024-01-08: {divisor: 115}
  2024-01-09: {level: 116000/115}
