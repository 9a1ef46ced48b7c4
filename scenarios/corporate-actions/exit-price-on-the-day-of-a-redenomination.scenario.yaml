# A is worth 10,000 dollars, and leaves at 12 euros, which is 12,000. So 20,000 becomes 22,000.
given:
  rulebook: all-cap
  launch: 2024-01-08
  rates: {EUR/USD: 1, EUR/HRK: 7.5}
  securities: {A: {price: 75, currency: HRK, country: AT}, B: 10}
when:
  2024-01-10: {redenomination A: {currency: EUR}, deletion A: {price: 12}}
then:
  2024-01-10: {level: 1100, constituents: [B]}
