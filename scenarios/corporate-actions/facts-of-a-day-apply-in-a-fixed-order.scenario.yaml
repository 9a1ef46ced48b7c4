# The payment comes before the split, however they are listed: (60 − 10) / 2 = 25, not 60 / 2 − 10 = 20.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09:
    split A: {id: a, new: 2, held: 1}
    special_dividend A: {id: b, amount: 10}
then:
  2024-01-09: {prices: {A: 25}, divisor: 90}
