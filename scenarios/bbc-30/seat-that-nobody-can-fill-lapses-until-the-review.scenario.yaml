# X is the only bank. Y arrives a day after it leaves, and must wait for June.
given:
  rulebook: bbc-30
  launch: 2024-01-08
  rates: {GBP/USD: 1.25}
  defaults: {icb_legacy: 9500}  # Technology, in the Americas: one seat
  securities:
    A: 30
    B: 20
    C: 10
    X: {price: 5, icb_legacy: 8300}
    Y: {price: 5, icb_legacy: 8300, joined: 2024-01-10}
when:
  2024-01-09: {deletion X: {}}
then:
  2024-01-09: {decisions: [removed X 7.2.1], warnings: [lapses]}
  2024-06-21: {constituents: [A]}
  2024-06-24: {decisions: [added Y 6.4.2]}
