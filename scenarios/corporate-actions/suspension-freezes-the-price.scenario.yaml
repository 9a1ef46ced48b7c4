# The close of 30 is ignored while A is suspended. After the resumption, 50 gives 90,000 / 100.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09:
    suspension A:
    prices: {A: 30}
  2024-01-11:
    resumption A:
    prices: {A: 50}
then:
  2024-01-09..2024-01-10: {level: 1000, prices: {A: 60}}
  2024-01-11: {level: 900}
