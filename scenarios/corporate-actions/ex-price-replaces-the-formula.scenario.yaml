# The formula gives 100 / 3, and the exchange opens at 33. 3,000 × 33 = 99,000, so the divisor falls from 200 to 199.
given: {rulebook: all-cap, launch: 2024-01-08, securities: {A: 100, B: 100}}
when:
  2024-01-09: {split A: {new: 3, held: 1, ex_price: 33}}
then:
  2024-01-09: {level: 1000, divisor: 199, prices: {A: 33}, shares: {A: 3000}}
