# P is in no universe, Q in a country outside the table, and R has no price. Norway is in.
# 60,000 + 40,000 + 25,000 over a base of 1000.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
    N: {price: 25, country: NO}
    P: {price: 10, universes: none}
    Q: {price: 10, country: VN}
    R: {price: none}
then:
  2024-01-08:
    level: 1000
    divisor: 125
    decisions: [added A eligible, added B eligible, added N eligible]
