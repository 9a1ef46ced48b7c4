# Of 100,000 investable shares, five days of 100 are exactly 0.5%, and five of 99 are not. A has twice the
# shares, and half the float. C has volumes on only four days of February, so that month is not counted.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  defaults: {icb_legacy: 9500}
  securities:
    A: {price: 10, shares: 200k, free_float: 50%}
    B: {price: 10, shares: 100k}
    C: {price: 10, shares: 100k}
when:
  2023-10-02..2023-10-06: {volumes: {A: 100, B: 99, C: 0}}
  2023-11-06..2023-11-10: {volumes: {A: 100, B: 99, C: 0}}
  2023-12-04..2023-12-08: {volumes: {A: 100, B: 99, C: 0}}
  2024-01-08..2024-01-12: {volumes: {A: 100, B: 99, C: 0}}
  2024-02-05..2024-02-08: {volumes: {A: 100, B: 99, C: 0}}
  2024-02-09: {volumes: {A: 100, B: 99}}
then:
  2024-03-18: {decisions: [removed B 4.6.1]}
