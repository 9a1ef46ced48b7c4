# It empties at 1060 and stays there. N then comes in at 53,000: the divisor is 53,000 / 1060 = 50.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
    N: {price: 53, joined: 2024-01-12}
when:
  2024-01-09: {prices: {A: 66}}
  2024-01-10: {deletion A: {}, deletion B: {}}
then:
  2024-01-10..2024-01-11: {level: 1060, divisor: none, constituents: none}
  2024-01-12: {level: 1060, divisor: 50}
