# Both parts become banks, so neither may stay, and B fills the seat.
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
    spin_off A: {child: K, new: 1, held: 1, price: 16, icb_legacy: 8300}
    reclassification A: {icb_legacy: 8300}
then:
  2024-01-09: {constituents: [B]}
