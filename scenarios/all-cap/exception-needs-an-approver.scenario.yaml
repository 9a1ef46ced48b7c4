# A reason alone is not enough.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09:
    exception B: {action: exclude, index: all-cap, reason: Sanctions}
then:
  refused: needs approved_by
