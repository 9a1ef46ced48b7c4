# C, the smallest, takes A's seat. The June review gives it back.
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
  2024-01-09:
    exception C: {action: include, index: bbc-30, replaces: A, reason: A test, approved_by: Board}
then:
  2024-01-09..2024-06-21: {decisions: [added C 9.1, removed A 9.1]}
  2024-06-24: {decisions: [added A 6.4.2, removed C 6.4.2], level: 1000}
