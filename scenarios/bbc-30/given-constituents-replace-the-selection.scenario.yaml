# Someone who takes over a running index starts from its seats: B, at 20,000 / 1.25 / 1000.
given:
  rulebook: bbc-30
  launch: 2024-01-08
  rates: {GBP/USD: 1.25}
  defaults: {icb_legacy: 9500}  # Technology, in the Americas: one seat
  securities:
    A: 30
    B: 20
    C: 10
  constituents: [B]
then:
  2024-01-08: {constituents: [B], divisor: 16}
