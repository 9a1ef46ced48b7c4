# In March the shares go to 1,020, and a float of 45% is two bands down: 30 × 1,020 × 0.5 / 1.25 / 1000.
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
  2024-02-01:
    share_change A: {shares: 1020}
    free_float_change A: {free_float: 45%}
then:
  2024-03-18: {decisions: [shares A 8.1, investability A 4.3], level: 1000, divisor: 12.24}
