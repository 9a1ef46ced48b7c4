# Both have three months on record. N fails one of them.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  defaults: {icb_legacy: 9500}
  securities:
    A: 60
    M: {price: 10, joined: 2024-06-03}
    N: {price: 10, joined: 2024-06-03}
when:
  2024-03-01..2024-04-30: {volumes: {M: 1, N: 1}}
  2024-05-01..2024-05-31: {volumes: {M: 1, N: 0}}
then:
  2024-06-24: {decisions: [added M 6.5.2]}
