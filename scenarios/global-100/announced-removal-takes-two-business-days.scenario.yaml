# Announced on Friday 12th, both changes are made before Tuesday 16th opens.
given:
  rulebook: global-100
  launch: 2024-01-08
  securities:
    C1..C120:  # priced from 120 down to 1, so C90 is at 31, C100 at 21 and C110 at 11
when:
  announced 2024-01-12: {merger C1: {}}
then:
  2024-01-15: {decisions: none}
  2024-01-16: {decisions: [removed C1 6.1.1, added C101 6.1.2]}
