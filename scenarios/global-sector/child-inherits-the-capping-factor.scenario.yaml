# A is capped at 29/39. K takes the same factor, so the two together are still 10%: 30 and 100 parts of 130.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    A: 130
    B1..B29: 30
when:
  2024-01-09: {spin_off A: {child: K, new: 1, held: 1, price: 30}}
then:
  index: global-sector.banks
  2024-01-09: {capping: {A: 29/39, K: 29/39}, weights: {K: 3/130, A: 10/130}}
