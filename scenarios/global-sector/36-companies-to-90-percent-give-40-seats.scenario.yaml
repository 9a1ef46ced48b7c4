# 36 of 10 make 360, exactly 90% of 360 + 8 × 5.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B01..B36: 10
    B37..B44: 5
then:
  index: global-sector.banks
  2024-01-08: {constituents: [B01..B40]}
