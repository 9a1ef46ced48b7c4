# The reserve list fills the seat. C1 is eligible again on the 12th and ranks first, so C101 leaves.
given:
  rulebook: global-100
  launch: 2024-01-08
  securities:
    C1..C120:  # priced from 120 down to 1, so C90 is at 31, C100 at 21 and C110 at 11
when:
  2024-01-09:
    exception C1: {action: exclude, index: global-100, until: 2024-01-11, reason: A test, approved_by: Board}
then:
  2024-01-09: {decisions: [removed C1 7.1, added C101 6.1.2]}
  2024-01-12: {decisions: [added C1 6.3.1, removed C101 6.2.2]}
