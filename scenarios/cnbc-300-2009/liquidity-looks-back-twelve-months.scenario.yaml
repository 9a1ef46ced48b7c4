# In March 2024 the months run from March 2023. A fails that month and the last four: five.
# B fails February 2023 instead, which is too long ago.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  defaults: {icb_legacy: 9500}
  securities: {A: 60, B: 40}
when:
  2023-02-01..2023-02-28: {volumes: {A: 1, B: 0}}
  2023-03-01..2023-03-31: {volumes: {A: 0, B: 1}}
  2023-11-01..2024-02-29: {volumes: {A: 0, B: 0}}
then:
  2024-03-18: {decisions: [removed A 4.6.1]}
