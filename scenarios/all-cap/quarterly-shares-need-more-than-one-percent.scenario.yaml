# A's 100,000 shares grow by 1.001%, and B's 1,000 by exactly 1%. In June any gap is closed.
# A is then worth 101,001 × 0.6 = 60,600.6, and B 40,400.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities: {A: {price: 0.6, shares: 100k}, B: 40}
when:
  2024-02-01:
    share_change A: {shares: 101_001}
    share_change B: {shares: 1010}
then:
  2024-01-09..2024-03-15: {decisions: none}
  2024-03-18: {decisions: [shares A quarterly-update], divisor: 100.6006}
  2024-06-24: {decisions: [shares B quarterly-update], divisor: 101.0006}
