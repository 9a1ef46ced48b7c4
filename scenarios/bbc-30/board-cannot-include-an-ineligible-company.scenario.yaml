# X is outside the developed universe.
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
when:
  2024-01-09:
    exception X: {action: include, index: bbc-30, replaces: A, reason: A test, approved_by: Board}
then:
  refused: not eligible
