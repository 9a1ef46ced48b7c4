# y = 2,600 / 100,000, and y / 260 is 0.01% a day. After 30% tax it is 0.007%.
given:
  rulebook: global-100
  launch: 2024-01-08
  securities: {A: 60, B: 40}  # 1,000 shares each: a value of 100,000, and a divisor of 100
  withholding: {US: 30%}
when:
  2024-01-09: {dividend A: {amount: 2.6}}
then:
  2024-01-09: {level: 1000, total_return: 1000.1, net_return: 1000.07}
  2024-01-10: {total_return: 1000.20001}
