# A's 1,011 is 1.1% away, and B's 1,010 exactly 1%. In June any gap is closed.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-02-01:
    share_change A: {shares: 1011}
    share_change B: {shares: 1010}
then:
  2024-01-09..2024-03-15: {decisions: none}
  2024-03-18: {decisions: [shares A quarterly-update], divisor: 100.66}
  2024-06-24: {decisions: [shares B quarterly-update], divisor: 101.06}
