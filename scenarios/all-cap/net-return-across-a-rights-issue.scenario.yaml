# The dividend of 1 is 0.70 after tax: 700 over a divisor of 15. 1000 × 933.33 / (1000 − 46.67) = 979.02.
given: {rulebook: all-cap, launch: 2024-01-08, securities: {A: 10}, withholding: {US: 30%}}
when:
  2024-01-09: {dividend A: {amount: 1}, rights A: {new: 1, held: 1, price: 5}, prices: {A: 7}}
then:
  2024-01-09: {total_return: 1000, net_return: 140000/143}
