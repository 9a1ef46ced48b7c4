# A is 80 of 85 and is held to 60%, so its factor is (60 / 80) / (40 / 5) = 3/32. B keeps its seat although C is larger.
given: {rulebook: {extends: all-cap, id: top, selection: {policy: largest, seats: 2}}, launch: 2024-01-08, securities: {A: 80, B: 20, C: 10}}
when:
  2024-01-09: {prices: {B: 5}}
  2024-01-10:
    amend: {to: {extends: all-cap, id: top, selection: {policy: largest, seats: 2}, capping: {policy: flat, limit: 0.6}}, reason: Cap}
then:
  2024-01-10: {level: 850, weights: {A: 60%, B: 40%}, capping: {A: 3/32}, decisions: [capping A capping]}
