# 1 B for 4 A, at B's close: A falls by 40 / 4 to 50. B's shares stay, so the divisor is 90.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09:
    spin_off A: {child: B, new: 1, held: 4}
then:
  2024-01-09: {level: 1000, divisor: 90, prices: {A: 50}, shares: {B: 1000}}
