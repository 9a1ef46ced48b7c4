# With B deleted, A's rise to 66 gives 1100. With B back, it gives 106,000 / 100.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09:
    deletion B: {id: wrong-company}
    prices: {A: 66}
then:
  2024-01-09: {level: 1100}
later:
  cancel: wrong-company
  restate: B was never deleted
  then:
    2024-01-09: {level: 1060, constituents: [A, B], decisions: none}
