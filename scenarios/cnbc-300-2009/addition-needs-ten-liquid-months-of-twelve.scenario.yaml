# From June 2023 to May 2024, M fails two months and N three. Only M is there for the June review.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  defaults: {icb_legacy: 9500}
  securities:
    A: 60
    M: {price: 10, joined: 2024-06-03}
    N: {price: 10, joined: 2024-06-03}
when:
  2023-06-01..2024-02-29: {volumes: {M: 1, N: 1}}
  2024-03-01..2024-03-29: {volumes: {M: 1, N: 0}}
  2024-04-01..2024-05-31: {volumes: {M: 0, N: 0}}
then:
  2024-06-24: {decisions: [added M 6.5.2]}
