# K last traded when-issued at 20, so A opens at 80.
given: {rulebook: all-cap, launch: 2024-01-08, securities: {A: 100}}
when:
  2024-01-09: {prices: {K: 18}}
  2024-01-10: {prices: {K: 20}}
  2024-01-11: {spin_off A: {child: K, new: 1, held: 1}}
then:
  2024-01-11: {level: 1000, prices: {A: 80, K: 20}}
