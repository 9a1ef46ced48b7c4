# With A, B and C gone, N is the only candidate.
given:
  rulebook: bbc-30
  launch: 2024-01-08
  rates: {GBP/USD: 1.25}
  defaults: {icb_legacy: 9500}  # Technology, in the Americas: one seat
  securities:
    A: 30
    B: 20
    C: 10
    N: {price: 5, joined: 2024-01-09}
when:
  2024-01-18: {deletion A: {}, deletion B: {}, deletion C: {}}
then:
  2024-01-18: {constituents: [N]}
