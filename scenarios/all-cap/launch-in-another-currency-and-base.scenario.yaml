# USD 100,000 is EUR 80,000, over a base of 100.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
  rates: {EUR/USD: 1.25}
  currency: EUR
  base: 100
  as: euro-cap
then:
  2024-01-08: {level: 100, divisor: 800, indices: [euro-cap]}
