# K takes A's pass and L takes B's failure. N had no price at the launch, so it waits for March.
# K has no score of its own by then, and leaves.
given:
  rulebook: {screens: [{field: score, at_least: 1}], selection: {policy: all}, review: {months: [3]}}
  launch: 2024-01-08
  securities: {A: 50, B: 50, N: {price: none}}
  fields: {score: {A: 1, B: 0, N: 1}}
when:
  2024-01-10:
    spin_off A: {child: K, new: 1, held: 1, price: 10}
    spin_off B: {child: L, new: 1, held: 1, price: 10}
    prices: {N: 5}
then:
  2024-01-10..2024-03-15: {constituents: [A, K]}
  2024-03-18: {constituents: [A, N]}
