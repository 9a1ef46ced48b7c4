# Each sector is equal within itself. T2 moves to the banks, whose investor never held it: it gets their mean of 15,000.
given:
  rulebook: {extends: global-sector, capping: false, weighting: {policy: equal}}
  launch: 2024-01-08
  securities: {T1: {price: 50, gcs: 93}, T2: {price: 90, gcs: 93}, B1: {price: 10, gcs: 81}, B2: {price: 20, gcs: 81}}
when:
  2024-01-09: {prices: {B1: 20}}
  2024-01-17: {reclassification T2: {gcs: 81}}
then:
  2024-01-08: {index: global-sector.tech, weights: {T1: 50%, T2: 50%}, capping: {T1: 1}}
  2024-01-17: {index: global-sector.banks, level: 1500, weights: {B1: 20/45, B2: 10/45, T2: 15/45}}
