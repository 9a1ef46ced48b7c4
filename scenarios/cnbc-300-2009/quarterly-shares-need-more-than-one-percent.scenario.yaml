# A's shares grow by 1.001%: (101,001 × 0.6 + 40,000) / 5000. B's 1,010 is exactly 1% away, and stays so even
# in June. One more share makes 1.1% in all, by September.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  defaults: {icb_legacy: 9500}
  securities: {A: {price: 0.6, shares: 100k}, B: 40}
when:
  2024-02-01:
    share_change A: {shares: 101_001}
    share_change B: {shares: 1010}
  2024-07-01:
    share_change B: {shares: 1011}
then:
  2024-03-18: {decisions: [shares A 4.5.1], divisor: 20.12012}
  2024-06-24: {decisions: none}
  2024-09-23: {decisions: [shares B 4.5.1]}
