# Seven leave, and the list has six.
given:
  rulebook: global-100
  launch: 2024-01-08
  securities:
    C1..C120:  # priced from 120 down to 1, so C90 is at 31, C100 at 21 and C110 at 11
when:
  2024-01-18: {deletion C1..C7: {}}
then:
  2024-01-18: {constituents: [C8..C107]}
