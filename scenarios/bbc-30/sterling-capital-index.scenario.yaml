# USD 30,000 is GBP 24,000 at 1.25, and GBP 20,000 at 1.5: 20,000 / 24. No total return is published.
given:
  rulebook: bbc-30
  launch: 2024-01-08
  rates: {GBP/USD: 1.25}
  defaults: {icb_legacy: 9500}  # Technology, in the Americas: one seat
  securities:
    A: 30
    B: 20
    C: 10
when:
  2024-01-09:
    rates: {GBP/USD: 1.5}
    dividend A: {amount: 1}
then:
  2024-01-09: {level: 20000/24, divisor: 24, total_return: none}
