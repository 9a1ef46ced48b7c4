# A ranks at the unnamed 2, so at 20 it beats B's 15, though the level values it at 12.5.
# The euro has no unnamed rate, so A's payout of 2 euros goes through dawn's 1: 2 dollars, which is 1 pound.
given:
  rulebook: {extends: all-cap, fixing: noon, selection: {policy: largest, seats: 1}}
  launch: 2024-01-08
  rates: {GBP/USD: 2, GBP/USD@noon: 1.25, EUR/USD@noon: 3, EUR/USD@dawn: 1}
  securities: {A: {price: 10, currency: GBP, country: GB}, B: 15}
when:
  2024-01-09: {special_dividend A: {amount: 2, currency: EUR}}
then:
  2024-01-08: {constituents: [A], divisor: 12.5}
  2024-01-09: {prices: {A: 9}, level: 1000}
