# 1 A for 2 B: A gains 500 shares, worth 30,000, and B's 40,000 leaves. The divisor is 90.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09:
    merger B: {acquirer: A, new: 1, held: 2}
then:
  2024-01-09: {level: 1000, divisor: 90, constituents: [A], shares: {A: 1500}}
