# 600 was typed for 66: (600,000 + 40,000) / 100 = 6400, against 1060.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09:
    prices: {A: 600}
then:
  2024-01-09: {level: 6400}
later:
  - when: {2024-01-09: {prices: {A: 66}}}
    then: {refused: has the price 600 on record}
  - when: {2024-01-09: {prices: {A: 66}}}
    correct: A typing slip
    restate: A typing slip
    then: {2024-01-09: {level: 1060}}
