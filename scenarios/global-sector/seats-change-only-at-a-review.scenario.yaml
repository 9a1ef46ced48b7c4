# Twelve additions make 50 equal companies, which call for 40 seats: but not before March.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B01..B38: 10
    B39..B50: {price: 10, joined: 2024-01-09}
then:
  index: global-sector.banks
  2024-01-09..2024-03-15: {decisions: none}
  2024-03-18: {decisions: [added B31..B40 4.2.3]}
