# 1 free share for 4: 1,250 shares at 60 / 1.25 = 48, the same 60,000.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09:
    bonus A: {new: 1, held: 4}
then:
  2024-01-09:
    divisor: 100
    shares: {A: 1250}
    prices: {A: 48}
    decisions: [bonus A corporate-action]
