# B's 40,000 leaves, so the divisor is 60. A's rise of a tenth is then the index's.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09:
    deletion B:
    prices: {A: 66}
then:
  2024-01-09: {level: 1100, divisor: 60, decisions: [removed B not-eligible]}
