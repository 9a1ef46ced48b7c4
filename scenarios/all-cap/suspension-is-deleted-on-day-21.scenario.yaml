# 9 January is day 1, so 5 February is day 20. B resumes then, and stays. A resumes a day too late.
# It leaves at zero: 40,000 / 100 = 400.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09: {suspension A: {}, suspension B: {}}
  2024-02-05: {resumption B: {}}
  2024-02-06: {resumption A: {}}
then:
  2024-02-05: {level: 1000, constituents: [A, B]}
  2024-02-06:
    level: 400
    decisions: [revalued A overdue-suspension, removed A overdue-suspension]
