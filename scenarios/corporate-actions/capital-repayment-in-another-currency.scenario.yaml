# GBP 4 at the previous close's 1.25 is USD 5, whatever today's rate. 60 − 5 = 55, so the divisor is 95.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
  rates: {GBP/USD: 1.25}
when:
  2024-01-09:
    capital_repayment A: {amount: 4, currency: GBP}
    rates: {GBP/USD: 2}
then:
  2024-01-09:
    divisor: 95
    prices: {A: 55}
    decisions: [capital_repayment A corporate-action]
