# A leaves at its last price on day 21. Resuming is not enough; the addition restores its 60,000.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09: {suspension A: {exit: last}}
  2024-02-12: {resumption A: {}}
  2024-02-14: {addition A: {}}
then:
  2024-02-06..2024-02-13: {constituents: [B], level: 1000, divisor: 40}
  2024-02-14: {decisions: [added A eligible], divisor: 100}
