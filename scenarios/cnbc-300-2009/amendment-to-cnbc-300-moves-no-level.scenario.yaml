# A's float of 60% is banded to 75%: 44 × 750 + 20,000 = 53,000, on a divisor of 10.
# The new rules admit the investment trust, and A's factor stands until a quarterly update: 70,200 = 5300 × 702/53.
# The old supersector indices end, and the new ones start at 5000.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  securities:
    A: {price: 40, icb_legacy: 9530, icb: 10101015, free_float: 60%}
    B: {price: 20, icb_legacy: 8355, icb: 30101010}
    C: {price: 17.2, icb_legacy: 8985, icb: 30204000}
when:
  2024-01-09: {prices: {A: 44}}
  2024-01-10: {amend: {to: cnbc-300, reason: New rules}}
then:
  2024-01-09: {level: 5300, divisor: 10, rulebook: cnbc-300-2009}
  2024-01-10:
    - level: 5300
      divisor: 702/53
      rulebook: cnbc-300
      decisions: [added C 8.1]
      notices: [rulebook adopted 8.1, review held 8.1]
      indices: {count: 21, includes: [cnbc-300-2009.1010], excludes: [cnbc-300-2009.9500]}
    - {index: cnbc-300-2009.1010, level: 5000, constituents: [A]}
