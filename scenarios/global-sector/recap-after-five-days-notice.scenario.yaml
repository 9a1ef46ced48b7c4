# A triples to 300 of 1,200. Announced on the 9th, the recap may take effect on the 16th.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    A: 100
    B1..B25: 36
when:
  2024-01-09: {prices: {A: 300}}
  2024-01-16:
    exception:
      {action: recap, index: global-sector.banks, announced: 2024-01-09, reason: Distorted, approved_by: Board}
then:
  index: global-sector.banks
  2024-01-15: {weights: {A: 25%}}
  2024-01-16: {weights: {A: 10%}, level: 1200, decisions: [capping A 6.6.1]}
