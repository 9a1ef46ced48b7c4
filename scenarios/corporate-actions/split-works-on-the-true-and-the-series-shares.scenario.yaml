# The true 1,020 and the 1,000 in force both double. March closes the gap: 2,040 × 30 + 40,000.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09: {share_change A: {shares: 1020}}
  2024-01-10: {split A: {new: 2, held: 1}}
then:
  2024-01-10: {shares: {A: 2000}}
  2024-03-18: {shares: {A: 2040}, divisor: 101.2}
