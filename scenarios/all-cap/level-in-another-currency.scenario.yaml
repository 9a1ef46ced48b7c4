# In dollars the level goes to 1060. A dollar goes from EUR 0.8 to EUR 1, so in euros it is 1060 × 1.25.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
  rates: {EUR/USD: 1.25}
when:
  2024-01-09:
    prices: {A: 66}
    rates: {EUR/USD: 1}
then:
  2024-01-08: {currency: EUR, level: 1000}
  2024-01-09:
    - {level: 1060}
    - {currency: EUR, level: 1325, total_return: 1325}
