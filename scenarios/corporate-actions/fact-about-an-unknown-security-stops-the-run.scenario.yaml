# Nothing called Z is on record by the fact's day.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-10:
    split Z: {id: stray, new: 2, held: 1}
then:
  refused: stray
  2024-01-09: {level: 1000}
