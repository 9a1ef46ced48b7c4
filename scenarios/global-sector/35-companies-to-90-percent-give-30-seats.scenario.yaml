# Of 38 equal companies, 90% is 34.2, so it takes 35.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B01..B38: 10
then:
  index: global-sector.banks
  2024-01-08: {decisions: [added B01..B30 4.2.3]}
