# 0.6 B and 40 in cash for each A. B gains 600 shares, and 40,000 leaves: 160,000 over 1000.
given: {rulebook: all-cap, launch: 2024-01-08, securities: {A: 100, B: 100}}
when:
  2024-01-09: {merger A: {acquirer: B, new: 0.6, held: 1, amount: 40}}
then:
  2024-01-09: {level: 1000, divisor: 160, shares: {B: 1600}}
