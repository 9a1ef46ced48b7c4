# N trades from the start, but its 25,000 counts only from the day on which it joined.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
    N: {price: 25, joined: 2024-01-11}
then:
  2024-01-10: {constituents: [A, B], divisor: 100}
  2024-01-11: {decisions: [added N eligible], divisor: 125}
