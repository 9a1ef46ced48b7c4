# Two companies in each of 10 industries in 3 regions. The first ten of each region are the larger.
# The seats hold 3 × (20 + 19 + ... + 11) × 1,000 = USD 465,000, or GBP 372,000.
given:
  rulebook: bbc-30
  launch: 2024-01-08
  rates: {GBP/USD: 1.25}
  securities:
    US1..US20: {country: US, icb_legacy: [0500, 1300, 2300, 3300, 4500, 5300, 6500, 7500, 8300, 9500]}
    JP1..JP20: {country: JP, icb_legacy: [0500, 1300, 2300, 3300, 4500, 5300, 6500, 7500, 8300, 9500]}
    DE1..DE20: {country: DE, icb_legacy: [0500, 1300, 2300, 3300, 4500, 5300, 6500, 7500, 8300, 9500]}
then:
  2024-01-08:
    divisor: 372
    decisions: [added US1..US10 6.4.2, added JP1..JP10 6.4.2, added DE1..DE10 6.4.2]
    warnings: none
