# Stage 1 holds five at 10%, and stage 3 steps them down: 10 + 9 + 8 + 7 + 6 + 15 × 4 = 100.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    A1..A5: 120
    R1..R15: 20
then:
  index: global-sector.banks
  2024-01-08:
    weights: {A1: 10%, A2: 9%, A3: 8%, A4: 7%, A5: 6%, R1..R15: 4%}
    warnings: [Only 20 of the 30 seats]
