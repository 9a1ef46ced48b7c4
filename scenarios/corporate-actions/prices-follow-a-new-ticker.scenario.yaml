# The close of 66 under AA is A's: (66,000 + 40,000) / 100.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09:
    rename A: {ticker: AA}
    prices: {AA: 66}
then:
  2024-01-09: {level: 1060, constituents: [A, B]}
