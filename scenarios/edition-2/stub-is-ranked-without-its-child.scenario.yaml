# At D-4, P was worth 100m. Scaled by 5/100 that is 5m, which is below the smallest bank at 40m.
given:
  rulebook: {extends: global-sector, capping: false, selection: {seats: 3, steps: [{up_to: 35, seats: 2}]}}
  launch: 2024-01-08
  defaults: {gcs: 93, shares: 1m}
  securities: {P: 100, T: 50, U: 10, K1: {price: 60, gcs: 81}, K2: {price: 40, gcs: 81}}
when:
  2024-01-17:
    spin_off P: {child: S, new: 1, held: 1, price: 95, gcs: 93}
    reclassification P: {gcs: 81}
    prices: {S: 95, P: 5}
then:
  2024-01-17:
    - {index: global-sector.banks, constituents: [K1, K2]}
    - {index: global-sector.tech, constituents: [S, T]}
