# A and B both fail four months. In February both show five days of zero, but B is suspended on one of them.
# That leaves B four days, too few for the month to count.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  defaults: {icb_legacy: 9500}
  securities: {A: 60, B: 40}
when:
  2023-10-02..2024-01-31: {volumes: {A: 0, B: 0}}
  2024-02-05..2024-02-09: {volumes: {A: 0, B: 0}}
  2024-02-09: {suspension B: {}}
  2024-02-12: {resumption B: {}}
then:
  2024-03-18: {decisions: [removed A 4.6.1]}
