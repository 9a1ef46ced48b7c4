# Both parts of B1 become miners, so B31 takes the seat.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B1..B32: 132..101  # 30 seats, worth 3,525,000. B30 is at 103, and the outsiders B31 and B32 at 102 and 101.
when:
  2024-01-19:
    spin_off B1: {child: K, new: 1, held: 1, price: 60, gcs: 04}
    reclassification B1: {gcs: 04}
then:
  index: global-sector.banks
  2024-01-19: {constituents: [B2..B31], level: 1000}
