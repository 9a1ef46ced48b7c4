# B leaves only the multinationals.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09:
    deletion B: {universes: multinational, price: 1}
then:
  2024-01-09: {level: 1000, decisions: none}
