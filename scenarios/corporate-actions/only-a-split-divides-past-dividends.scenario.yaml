# A day's income is a 260th of the yield: 2.6 / 100 at first, and 2.6 / 75 after the rights and the buyback.
# The split halves both the dividend and the price. So each later day multiplies by 1 + 1/7,500.
given:
  rulebook: {extends: all-cap, total_return: {policy: annualised}}
  launch: 2024-01-08
  securities: {A: 100}
when:
  2024-01-09: {dividend A: {amount: 2.6}}
  2024-01-10: {rights A: {new: 1, held: 1, price: 50}}
  2024-01-11: {buyback A: {fraction: 0.5, price: 75}}
  2024-01-12: {split A: {new: 2, held: 1}}
then:
  2024-01-09: {total_return: 1000.1}
  2024-01-10: {total_return: ~1000.233347}
  2024-01-11: {total_return: ~1000.366711}
  2024-01-12: {total_return: ~1000.500093}
