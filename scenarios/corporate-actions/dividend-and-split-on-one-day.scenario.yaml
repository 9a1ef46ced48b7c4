# The dividend of 2 is for each old share: 1 on each of 2,000 new ones, so XD is 20, not 40.
# At 29 the level is (58,000 + 40,000) / 100 = 980, and TR = 1000 × 980 / 980.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09:
    split A: {new: 2, held: 1}
    dividend A: {amount: 2}
    prices: {A: 29}
then:
  2024-01-09: {level: 980, total_return: 1000}
