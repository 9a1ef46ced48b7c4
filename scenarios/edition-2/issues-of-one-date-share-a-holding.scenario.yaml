# A: 3 and 7 for every 10 make 20, so the price halves.
# B: rights of 1 for 1 at 40 give 70. The bonus of 1 for 1 is on the old holding, so 2 shares become 3: 46.67.
# C: its rights are above the price and do not count, so the bonus doubles its shares.
given: {rulebook: all-cap, launch: 2024-01-08, securities: {A: 100, B: 100, C: 100}}
when:
  2024-01-09:
    bonus A: [{new: 3, held: 10}, {new: 7, held: 10}]
    rights B: {new: 1, held: 1, price: 40}
    rights C: {new: 1, held: 1, price: 140}
    bonus B: {new: 1, held: 1}
    bonus C: {new: 1, held: 1}
then:
  2024-01-09: {level: 1000, shares: {A: 2000, B: 3000, C: 2000}, prices: {A: 50, B: 140/3, C: 50}}
