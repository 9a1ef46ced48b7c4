# A is 130 of 1,000. The other 870 share 90%, so A's factor is (10 / 130) / (90 / 870) = 29/39.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    A: 130
    B1..B29: 30
then:
  index: global-sector.banks
  2024-01-08: {weights: {A: 10%, B1..B29: 0.9/29}, capping: {A: 29/39, B1..B29: 1}}
