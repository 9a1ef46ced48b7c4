# The divisor goes from 10,000 × 1.25 / 1000 to 10,000 × 1.30 / 1000.
given:
  rulebook: all-cap
  launch: 2024-01-08
  rates: {GBP/USD: 1.25, GBP/USD@noon: 1.30}
  securities: {A: {price: 10, currency: GBP, country: GB}}
when:
  2024-01-10: {amend: {to: {extends: all-cap, fixing: noon}, reason: Fixing}}
then:
  2024-01-09: {level: 1000, divisor: 12.5}
  2024-01-10: {level: 1000, divisor: 13, decisions: [reweighted A amendment]}
