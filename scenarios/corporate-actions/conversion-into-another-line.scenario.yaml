# 3 B for 2 A: B gains 1,500 shares at 40, exactly A's 60,000.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09:
    conversion A: {acquirer: B, new: 3, held: 2}
then:
  2024-01-09: {divisor: 100, constituents: [B], shares: {B: 2500}}
