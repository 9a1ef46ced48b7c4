# At the launch only X1 passes, so X is worth 30 and ranks third. Once X2 passes, it is worth 60.
# In June both its lines need only to_stay, and X2 misses that: X is back at 30, behind Z.
given:
  rulebook:
    unit: company
    screens: [{field: score, at_least: 5, to_stay: 3}]
    selection: {policy: largest, seats: 2}
    review: {months: [3, 6]}
  launch: 2024-01-08
  securities: {X1..X2: {price: 30, company: X}, Y: 40, Z: 35}
  fields: {score: {X1: 5, X2: 1, Y: 5, Z: 5}}
when:
  2024-02-01: {fields: {score: {X2: 5}}}
  2024-04-01: {fields: {score: {X1: 3, X2: 2}}}
then:
  2024-01-08: {constituents: [Y, Z]}
  2024-03-18: {constituents: [X1, X2, Y]}
  2024-06-24: {constituents: [Y, Z]}
