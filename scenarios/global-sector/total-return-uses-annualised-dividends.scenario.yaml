# y = 26,000 / 1,000,000, and y / 260 is 0.01% a day.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B1..B25: 40
when:
  2024-01-09: {dividend B1..B25: {amount: 1.04}}
then:
  index: global-sector.banks
  2024-01-10: {level: 1000, total_return: 1000.20001}
