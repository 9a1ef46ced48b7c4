# A gains exactly 10%, and B 9.9%. Announced on Tuesday 9th, A catches up on Monday 15th: 106,000 / 5000.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  defaults: {icb_legacy: 9500}
  securities: {A: 60, B: 40}
when:
  2024-01-09:
    share_change A: {shares: 1100}
    share_change B: {shares: 1099}
then:
  2024-01-09..2024-01-12: {decisions: none}
  2024-01-15: {decisions: [shares A 4.5.3], divisor: 21.2}
