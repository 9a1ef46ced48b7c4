# K is worth 14,000, and leaves A with 16,000: 16,000 / 1.25 / 1000.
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
    spin_off A: {child: K, new: 1, held: 1, price: 14}
then:
  2024-01-09: {decisions: [spin_off A 8.1], divisor: 12.8}
