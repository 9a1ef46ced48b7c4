# The stated 1,600 shares overrule the 1,500 of the terms: 1,600 × 60 / 1,000 = 96.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09:
    merger B: {acquirer: A, new: 1, held: 2, shares: 1600}
then:
  2024-01-09: {level: 1000, divisor: 96, shares: {A: 1600}}
