# X is in an emerging country, and Y only in the all-cap universe. Both are larger than A.
given:
  rulebook: bbc-30
  launch: 2024-01-08
  rates: {GBP/USD: 1.25}
  defaults: {icb_legacy: 9500}  # Technology, in the Americas: one seat
  securities:
    A: 30
    B: 20
    C: 10
    X: {price: 90, country: BR}
    Y: {price: 80, universes: all-cap}
then:
  2024-01-08: {constituents: [A]}
