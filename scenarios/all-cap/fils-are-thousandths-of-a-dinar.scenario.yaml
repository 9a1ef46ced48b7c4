# 250 fils is 0.25 dinars, or 0.80 dollars: 800 beside B's 200.
given:
  rulebook: all-cap
  launch: 2024-01-08
  rates: {KWD/USD: 3.2}
  securities: {A: {price: 250, currency: KWF, country: KW}, B: 0.2}
then:
  2024-01-08: {divisor: 1, weights: {A: 80%}}
