# A has no weight, and the rows after it still count. B's deletion is from another universe, so only C leaves.
given:
  rulebook: {extends: all-cap, weighting: {policy: supplied}}
  launch: 2024-01-08
  securities: {A: 10, B: 10, C: 10, D: 10}
  weights: {A: 0, B: 1, C: 1, D: 2}
when:
  2024-01-09:
    deletion B: {universes: multinational}
    exception C: {action: exclude, index: all-cap, reason: Sanctions, approved_by: Board}
then:
  2024-01-09: {level: 1000, constituents: [B, D], weights: {B: 1/3, D: 2/3}}
