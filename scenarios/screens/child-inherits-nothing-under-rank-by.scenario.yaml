# K cannot share A's rank, so it is not eligible: B's seat goes to C. K's 10 leaves through the divisor.
given:
  rulebook: {selection: {policy: largest, seats: 2, rank_by: score}}
  launch: 2024-01-08
  securities: {A: 50, B: 50, C: 5}
  fields: {score: {A: 3, B: 2, C: 1}}
when:
  2024-01-10: {spin_off A: {child: K, new: 1, held: 1, price: 10}}
  2024-01-11: {deletion B: {}}
then:
  2024-01-10: {constituents: [A, B], divisor: 90, level: 1000}
  2024-01-11: {constituents: [A, C]}
