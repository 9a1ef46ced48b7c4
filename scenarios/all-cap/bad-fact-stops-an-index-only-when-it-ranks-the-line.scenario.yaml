# C's repayment is more than its price. The index does not need C until it has a vacancy to fill.
given: {rulebook: {extends: all-cap, selection: {policy: largest, seats: 1}}, launch: 2024-01-08, securities: {A: 30, B: 20, C: 2}}
when:
  2024-01-09: {capital_repayment C: {amount: 5}}
  2024-01-11: {deletion A: {}}
then:
  refused: from 2 to -3
  2024-01-10: {level: 1000}
