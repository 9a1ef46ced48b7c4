# B passes A on 20 May, one index day too late.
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
  2024-05-20: {prices: {B: 31}}
then:
  2024-06-24: {notices: [review held 6.2.2], constituents: [A]}
