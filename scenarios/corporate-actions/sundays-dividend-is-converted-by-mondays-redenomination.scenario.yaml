# 2 pounds are 2.50 dollars, on a price of 125: 20 points of 1,000.
given:
  rulebook: all-cap
  launch: 2024-04-12
  rates: {GBP/USD: 1.25}
  securities: {A: {price: 100, currency: GBP}}
when:
  2024-04-14: {dividend A: {amount: 2}}
  2024-04-15: {redenomination A: {currency: USD}, prices: {A: 122.5}}
then:
  2024-04-15: {level: 980, total_return: 1000}
