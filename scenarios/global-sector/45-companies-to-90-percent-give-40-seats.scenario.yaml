# Of 50 equal companies, 45 reach exactly 90%.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B01..B50: 10
then:
  index: global-sector.banks
  2024-01-08: {constituents: [B01..B40]}
