# After the split the 2.6 is 1.3 on each of 2,000 shares, so a day still adds 0.01%.
given:
  rulebook: global-100
  launch: 2024-01-08
  securities: {A: 60, B: 40}  # 1,000 shares each: a value of 100,000, and a divisor of 100
when:
  2024-01-09: {dividend A: {amount: 2.6}}
  2024-01-10: {split A: {new: 2, held: 1}}
then:
  2024-01-10: {total_return: 1000.20001, decisions: [split A 3.4]}
