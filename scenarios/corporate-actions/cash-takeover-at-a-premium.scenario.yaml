# B is revalued from 40 to 50, so the index gains: 110,000 / 100 = 1100. Then it leaves: 60,000 / 1100.
# The close of the day before stays as it was published.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-10:
    merger B: {id: bid, price: 50}
then:
  2024-01-09: {level: 1000}
  2024-01-10:
    level: 1100
    divisor: 60000/1100
    decisions: [revalued B not-eligible because bid, removed B not-eligible because bid]
