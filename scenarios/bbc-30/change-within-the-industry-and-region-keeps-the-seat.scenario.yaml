# 9570 is still industry 9, and Canada still in the Americas.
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
  2024-01-18: {reclassification A: {icb_legacy: 9570, country: CA}}
then:
  2024-01-18: {decisions: none}
