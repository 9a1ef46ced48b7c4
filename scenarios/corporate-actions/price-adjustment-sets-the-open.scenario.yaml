# 80,000 + 100,000 over 1000 is a divisor of 180. N has no price, so its adjustment is ignored.
given: {rulebook: all-cap, launch: 2024-01-08, securities: {A: 100, B: 100, N: {price: none}}}
when:
  2024-01-09: {price_adjustment A: {ex_price: 80}, price_adjustment N: {ex_price: 5}}
then:
  2024-01-09: {level: 1000, divisor: 180, decisions: [price_adjustment A corporate-action]}
