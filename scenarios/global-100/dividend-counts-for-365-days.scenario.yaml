# A dividend of 11 January 2023 adds 2,600 / 100,000 / 260 = 0.01% a day, up to 10 January 2024.
given:
  rulebook: global-100
  launch: 2024-01-08
  securities: {A: 60, B: 40}  # 1,000 shares each: a value of 100,000, and a divisor of 100
when:
  2023-01-11: {dividend A: {amount: 2.6}}
then:
  2024-01-10..2024-01-12: {total_return: 1000.20001}
