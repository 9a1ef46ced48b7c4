# B leads only at the close of 17 May. It takes the seat after the third Friday of June: 20,000 / 1.25 / 1000.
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
  2024-05-17: {prices: {B: 31}}
  2024-05-20: {prices: {B: 20}}
then:
  2024-05-17:
    notices: [review announced 6.2.2]
    announced: {joining: [B], leaving: [A], effective: 2024-06-24}
  2024-01-09..2024-06-21: {decisions: none}
  2024-06-24: {decisions: [added B 6.4.2, removed A 6.4.2], level: 1000, divisor: 16}
