# The latest weights on record apply at the amendment, and B is not among them. A then gains 10% on a weight of 25%.
given: {rulebook: all-cap, launch: 2024-01-08, securities: {A: 60, B: 20, C: 10}}
when:
  2024-01-09: {weights: {A: 1, C: 3}}
  2024-01-10: {amend: {to: {extends: all-cap, weighting: {policy: supplied}}, reason: Model}, prices: {A: 66}}
then:
  2024-01-09: {constituents: [A, B, C]}
  2024-01-10: {constituents: [A, C], level: 1025}
