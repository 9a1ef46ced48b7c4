# Under edition 1, A's two bonuses compounded: 1,000 × 1.3 × 1.7 = 2,210. That stands, and B's give 2,000.
given: {rulebook: {extends: all-cap, edition: 1}, launch: 2024-01-08, securities: {A: 221, B: 100}}
when:
  2024-01-09: {bonus A: [{new: 3, held: 10}, {new: 7, held: 10}]}
  2024-01-10:
    amend: {to: all-cap, reason: Edition 2}
    bonus B: [{new: 3, held: 10}, {new: 7, held: 10}]
  2024-01-12: {prices: {A: 100}}
then:
  2024-01-10..2024-01-12: {level: 1000, divisor: 321, shares: {A: 2210, B: 2000}}
