# N passes its test and takes C1's seat, so neither C100 nor the reserve list is touched.
given:
  rulebook: global-100
  launch: 2024-01-08
  securities:
    C1..C120:  # priced from 120 down to 1, so C90 is at 31, C100 at 21 and C110 at 11
    N: {price: 200, joined: 2024-01-09}
when:
  2024-01-09: {deletion C1: {}}
then:
  2024-01-09: {decisions: [removed C1 6.1.1, added N 6.3.1]}
