# A's price cannot be converted, because the first rate for francs comes only at that day's close.
given: {rulebook: all-cap, launch: 2024-01-08, securities: {A: 100, B: 100}}
when:
  2024-01-09: {redenomination A: {currency: CHF}, rates: {CHF/USD: 1.1}, prices: {B: 101}}
then:
  refused: no rate
