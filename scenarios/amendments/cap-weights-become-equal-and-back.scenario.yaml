# 60 and 20 become equal with a factor of 1/3. A then rises by half, so the level gains 25%.
given: {rulebook: all-cap, launch: 2024-01-08, securities: {A: 60, B: 20}}
when:
  2024-01-09: {amend: {to: {extends: all-cap, weighting: {policy: equal}}, reason: Equal}, prices: {A: 90}}
  2024-01-10: {amend: {to: all-cap, reason: Back}}
then:
  2024-01-09: {level: 1250, capping: {A: 1/3, B: 1}, decisions: [capping A weighting, capping B weighting]}
  2024-01-10: {level: 1250, capping: {A: 1, B: 1}, divisor: 88}
