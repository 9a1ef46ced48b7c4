# At USD 100, A's 10m more shares are exactly 1bn, though only 1%. B's are one share short.
# Announced on the 9th, A catches up two index days later.
given:
  rulebook: all-cap
  launch: 2024-01-08
  defaults: {price: 100, shares: 1bn}
  securities: {A: {}, B: {}}
when:
  2024-01-09:
    share_change A: {shares: 1010m}
    share_change B: {shares: 1_009_999_999}
then:
  2024-01-09..2024-01-10: {decisions: none}
  2024-01-11: {decisions: [shares A interim-update], shares: {A: 1010m, B: 1bn}}
