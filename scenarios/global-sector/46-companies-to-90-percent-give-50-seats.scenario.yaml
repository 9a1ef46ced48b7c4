# Of 51 equal companies, 90% is 45.9, so it takes 46.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B01..B51: 10
then:
  index: global-sector.banks
  2024-01-08: {constituents: [B01..B50]}
