# A leaves after the close of Wednesday 17th, so Monday's close decides. C leads B only then.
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
  2024-01-15: {prices: {C: 21}}
  2024-01-16: {prices: {C: 10}}
  2024-01-18: {deletion A: {}}
then:
  2024-01-18: {decisions: [removed A 7.2.1, added C 7.2.2], level: 1000, divisor: 8}
