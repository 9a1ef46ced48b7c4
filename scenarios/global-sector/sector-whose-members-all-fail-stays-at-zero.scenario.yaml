# The only car maker leaves at zero. The banks are not touched.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B1..B32: 132..101  # 30 seats, worth 3,525,000. B30 is at 103, and the outsiders B31 and B32 at 102 and 101.
    X: {price: 10, gcs: 31}
when:
  2024-01-09: {deletion X: {price: 0}}
then:
  2024-01-09:
    - {index: global-sector.autos, level: 0, total_return: 0, divisor: none, warnings: [zero, lapses]}
    - {index: global-sector.banks, level: 1000, warnings: none}
