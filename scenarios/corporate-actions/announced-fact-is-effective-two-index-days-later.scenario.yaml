# Announced on Thursday 11th: Friday is the first day after, and Monday 15th the second.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  announced 2024-01-11:
    deletion B:
then:
  2024-01-12: {constituents: [A, B]}
  2024-01-15: {constituents: [A]}
