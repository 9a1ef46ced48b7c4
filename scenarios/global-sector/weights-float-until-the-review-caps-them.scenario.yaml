# A is at 10% until it triples on the third Friday: 300 of 1,200. The review caps it on that close,
# with a factor of 1/3.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    A: 100
    B1..B25: 36
when:
  2024-03-15: {prices: {A: 300}}
then:
  index: global-sector.banks
  2024-03-15: {weights: {A: 25%}, level: 1200}
  2024-03-18: {weights: {A: 10%}, capping: {A: 1/3}, level: 1200, decisions: [capping A 5.5]}
