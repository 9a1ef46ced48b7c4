# 60 × 1,005 × 0.5 = 30,150, and B's 40,000. No threshold applies.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09:
    weighting_change A: {shares: 1005, investability: 50%}
then:
  2024-01-09:
    level: 1000
    divisor: 70.15
    decisions: [shares A parent-weighting, investability A parent-weighting]
