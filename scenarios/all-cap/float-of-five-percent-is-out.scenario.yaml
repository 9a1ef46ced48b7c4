# C, at 5%, never gets in. D, at 5.1%, does, until the quarterly update finds it at 5%.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
    C: {price: 10, free_float: 5%}
    D: {price: 10, free_float: 5.1%}
when:
  2024-02-01:
    free_float_change D: {free_float: 5%}
then:
  2024-03-15: {constituents: [A, B, D]}
  2024-03-18: {decisions: [removed D float-screen]}
