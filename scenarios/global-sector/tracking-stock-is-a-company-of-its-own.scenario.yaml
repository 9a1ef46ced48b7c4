# Recorded without a company, it ranks alone and can sit beside its issuer.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B1..B32: 132..101  # 30 seats, worth 3,525,000. B30 is at 103, and the outsiders B31 and B32 at 102 and 101.
    B1T: {name: B1 tracking stock, price: 120}
then:
  index: global-sector.banks
  2024-01-08: {constituents: [B1..B29, B1T]}
