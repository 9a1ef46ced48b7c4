# By score the banks would be 80, 10 and 10, and tech 60, 30 and 10. Each group holds its own largest to 50%.
given:
  rulebook:
    id: scored
    publish: groups
    groups: {by: icb, sectors: {banks: {name: Banks, codes: [30]}, tech: {name: Tech, codes: [10]}}}
    selection: {policy: all}
    weighting: {policy: proportional, by: [score]}
    capping: {policy: flat, limit: 50%}
  launch: 2024-01-08
  securities: {B1..B3: {icb: 3010}, T1..T3: {icb: 1010}}
  fields: {score: {B1..B3: [8, 1, 1], T1..T3: [6, 3, 1]}}
then:
  2024-01-08:
    - {index: scored.banks, weights: {B1: 50%, B2..B3: 25%}}
    - {index: scored.tech, weights: {T1: 50%, T2: 37.5%, T3: 12.5%}}
