# An offer at 60 is not below the close of 60.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09:
    rights A: {new: 1, held: 4, price: 60}
then:
  2024-01-09: {divisor: 100, shares: {A: 1000}, decisions: none}
