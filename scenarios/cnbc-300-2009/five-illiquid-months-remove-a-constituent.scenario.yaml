# A volume of 1 a day on 1,000 shares passes a month, and 0 fails it. By March, A has failed five and B four.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  defaults: {icb_legacy: 9500}
  securities: {A: 60, B: 40}
when:
  2023-03-01..2023-09-29: {volumes: {A: 1, B: 1}}
  2023-10-02..2023-10-31: {volumes: {A: 0, B: 1}}
  2023-11-01..2024-02-29: {volumes: {A: 0, B: 0}}
then:
  2024-03-15: {constituents: [A, B]}
  2024-03-18: {decisions: [removed A 4.6.1]}
