# K is an insurer. Its 10,000 leaves the banks through the divisor, and it does not enter the financials.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B1..B32: 132..101  # 30 seats, worth 3,525,000. B30 is at 103, and the outsiders B31 and B32 at 102 and 101.
when:
  2024-01-09: {spin_off B1: {child: K, new: 1, held: 1, price: 10, gcs: 83}}
then:
  index: global-sector.banks
  2024-01-09:
    - {decisions: [spin_off B1 3.2], divisor: 3515}
    - {index: global-sector.financials, constituents: none}
