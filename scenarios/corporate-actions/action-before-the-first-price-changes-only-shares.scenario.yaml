# N has 2,000 shares when it first trades. It joins the next morning at 10: the divisor is 120.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
    N: {price: none}
when:
  2024-01-09:
    split N: {new: 2, held: 1}
  2024-01-10:
    prices: {N: 10}
then:
  2024-01-10: {constituents: [A, B]}
  2024-01-11: {shares: {N: 2000}, divisor: 120, decisions: [added N eligible]}
