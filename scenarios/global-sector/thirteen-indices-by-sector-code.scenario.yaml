# The first two digits decide. Mining, 04, has no index. X is not in the developed universe.
given:
  rulebook: global-sector
  launch: 2024-01-08
  securities:
    C1..C6: {gcs: [07, 078, 93, 97, 48, 04]}
    X: {gcs: 07, price: 90, universes: all-cap}
then:
  2024-01-08:
    - indices: {count: 13, excludes: [global-sector]}
    - {index: global-sector.energy, constituents: [C1, C2], level: 1000}
    - {index: global-sector.tech, constituents: [C3, C4]}
    - {index: global-sector.pharmaceuticals, constituents: [C5]}
    - {index: global-sector.basic-industries, constituents: none, level: 1000, divisor: none}
