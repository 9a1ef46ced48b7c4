# The bank X absorbs A for cash. The vacancy is ranked at the open, where B's payout has left it at 9, below C.
given:
  rulebook: bbc-30
  launch: 2024-01-08
  rates: {GBP/USD: 1.25}
  defaults: {icb_legacy: 9500}  # Technology, in the Americas: one seat
  securities:
    A: 30
    B: 20
    C: 10
    X: {price: 50, icb_legacy: 8300}
when:
  2024-01-18: {merger A: {acquirer: X}, special_dividend B: {amount: 11}}
then:
  2024-01-18: {decisions: [removed A 7.4.1, added C 7.4.1], constituents: [C, X]}
