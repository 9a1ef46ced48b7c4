# B is out from the 9th up to and including the 11th.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09:
    exception B: {action: exclude, index: all-cap, until: 2024-01-11, reason: Sanctions, approved_by: Board}
then:
  2024-01-09: {decisions: [removed B exception], divisor: 60}
  2024-01-11: {constituents: [A]}
  2024-01-12: {decisions: [added B exception], divisor: 100}
