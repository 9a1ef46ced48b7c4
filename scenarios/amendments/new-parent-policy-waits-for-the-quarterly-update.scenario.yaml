# A's float of 60% was banded to 75%. The new parent takes floats as they are, but only from its next update.
given: {rulebook: {extends: all-cap, parent: geis-2009}, launch: 2024-01-08, securities: {A: {price: 40, free_float: 60%}}}
when:
  2024-01-10: {amend: {to: all-cap, reason: New parent}}
then:
  2024-01-10..2024-03-15: {investability: {A: 75%}, divisor: 30}
  2024-03-18: {investability: {A: 60%}, divisor: 24, level: 1000}
