# A: 5% and 5m × 50 = 250m, both exactly. B: 5%, but 249.95m. C: 499m, but 4.99%.
given:
  rulebook: all-cap
  launch: 2024-01-08
  defaults: {shares: 100m}
  securities: {A: 50, B: 49.99, C: 100}
when:
  2024-01-09:
    share_change A: {shares: 105m}
    share_change B: {shares: 105m}
    share_change C: {shares: 104.99m}
then:
  2024-01-09..2024-01-19: {decisions: [shares A interim-update]}
