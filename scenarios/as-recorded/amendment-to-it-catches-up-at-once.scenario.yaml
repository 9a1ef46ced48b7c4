# geis-2023 was holding back A's 0.5% more shares, and keeping out B for its float. 10,050 + 400 = 10,450.
given: {rulebook: all-cap, launch: 2024-01-08, securities: {A: 10, B: {price: 10, free_float: 4%}}}
when:
  2024-01-09: {share_change A: {shares: 1005}}
  2024-01-10: {amend: {to: {selection: {policy: all}}, reason: No parent}}
then:
  2024-01-09: {divisor: 10}
  2024-01-10: {constituents: [A, B], divisor: 10.45, level: 1000}
