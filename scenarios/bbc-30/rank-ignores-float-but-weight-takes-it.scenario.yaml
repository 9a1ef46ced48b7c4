# X's full 40,000 beats A's 30,000, though only 20% of it is held: 8,000 / 1.25 / 1000.
given:
  rulebook: bbc-30
  launch: 2024-01-08
  rates: {GBP/USD: 1.25}
  defaults: {icb_legacy: 9500}  # Technology, in the Americas: one seat
  securities:
    A: 30
    B: 20
    C: 10
    X: {price: 40, free_float: 18%}
then:
  2024-01-08: {constituents: [X], investability: {X: 20%}, divisor: 6.4}
