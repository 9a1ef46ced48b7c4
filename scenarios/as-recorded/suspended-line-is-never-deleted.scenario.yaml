# geis-2023 would delete B on the 21st day. Here it is still held, at its frozen price, a year later.
given: {rulebook: {selection: {policy: all}}, launch: 2024-01-08, securities: {A: 10, B: 10}}
when:
  2024-01-09: {suspension B: {}}
then:
  2024-01-09..2024-12-31: {decisions: none}
