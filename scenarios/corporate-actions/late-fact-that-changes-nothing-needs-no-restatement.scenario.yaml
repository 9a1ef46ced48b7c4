# X is in no universe, so its split touches nothing that was published.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
    X: {price: 10, universes: none}
then:
  2024-01-10: {level: 1000}
later:
  when:
    2024-01-09:
      split X: {new: 2, held: 1}
  then:
    2024-01-11: {level: 1000, constituents: [A, B]}
