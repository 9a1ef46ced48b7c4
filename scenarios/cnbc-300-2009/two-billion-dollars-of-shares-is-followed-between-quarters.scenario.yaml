# At USD 100, A's 20m shares are exactly 2bn, though only 2%. B's are one share short.
# Notice was given long before, so A catches up on the effective day.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  defaults: {icb_legacy: 9500}
  securities:
    A: {price: 100, shares: 1bn}
    B: {price: 100, shares: 1bn}
when:
  2024-01-18:
    share_change A: {shares: 1020m, announced: 2024-01-09}
    share_change B: {shares: 1_019_999_999, announced: 2024-01-09}
then:
  2024-01-18: {decisions: [shares A 4.5.3]}
  2024-01-19..2024-03-15: {decisions: none}
