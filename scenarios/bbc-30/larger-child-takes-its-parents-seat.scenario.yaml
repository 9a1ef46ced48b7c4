# K is worth 16,000, and leaves A with 14,000. B, at 20,000, has no claim.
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
    spin_off A: {child: K, new: 1, held: 1, price: 16}
then:
  2024-01-09: {decisions: [added K 7.4.3, removed A 7.4.3], level: 1000, divisor: 12.8}
