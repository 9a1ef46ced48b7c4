# The divisor is 100,000 / 5000 = 20. XD = 2,000 / 20 = 100, so TR = 5000 × 4900 / (5000 − 100).
given:
  rulebook: cnbc-300
  launch: 2024-01-08
  defaults: {icb: 1010}
  securities: {A: 60, B: 40}
when:
  2024-01-09:
    dividend A: {amount: 2}
    prices: {A: 58}
then:
  2024-01-09: {level: 4900, total_return: 5000}
