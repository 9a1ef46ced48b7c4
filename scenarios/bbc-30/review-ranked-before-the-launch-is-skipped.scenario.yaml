# The launch on 20 May comes after the ranking date, so June changes nothing.
given:
  rulebook: bbc-30
  launch: 2024-05-20
  rates: {GBP/USD: 1.25}
  defaults: {icb_legacy: 9500}
  securities: {A: 30, B: 20}
when:
  2024-05-17: {prices: {B: 31}}
  2024-05-20: {prices: {A: 32}}
then:
  2024-06-24: {notices: none, constituents: [A]}
