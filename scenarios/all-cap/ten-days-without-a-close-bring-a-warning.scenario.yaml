# B's last close is on the 8th, and the 22nd is the tenth index day after it.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09..2024-01-22:
    prices: {A: 60}
then:
  2024-01-09..2024-01-19: {warnings: none}
  2024-01-22: {warnings: [B has had no close]}
