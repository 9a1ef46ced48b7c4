# Without the split, a close of 30 reads as a fall to 700. With it, 2,000 × 30 + 40,000 is still 100,000.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09:
    prices: {A: 30}
then:
  2024-01-09: {level: 700}
later:
  - when:
      2024-01-09:
        split A: {new: 2, held: 1}
    then:
      refused: would change what was published
      2024-01-09: {level: 700}
  - restate: The split was missed
    then:
      2024-01-09:
        - {level: 1000}
        - {level: 700, known: before}
