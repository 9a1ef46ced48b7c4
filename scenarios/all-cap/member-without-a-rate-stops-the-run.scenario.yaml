# J is priced in yen, and no rate is on record when it joins.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
    J: {price: 500, currency: JPY, country: JP, joined: 2024-01-10}
then:
  refused: no rate from JPY to USD
  2024-01-09: {level: 1000}
