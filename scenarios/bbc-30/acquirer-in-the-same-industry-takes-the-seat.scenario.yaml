# C buys A for cash, and takes the seat although B is larger.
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
  2024-01-18: {merger A: {acquirer: C}}
then:
  2024-01-18: {decisions: [removed A 7.4.2, added C 7.4.2]}
