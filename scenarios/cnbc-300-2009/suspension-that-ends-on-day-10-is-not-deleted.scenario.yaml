# 9 January is day 1, and the 22nd day 10.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  defaults: {icb_legacy: 9500}
  securities: {A: 60, B: 40}
when:
  2024-01-09: {suspension A: {}}
  2024-01-22: {resumption A: {}}
then:
  2024-01-09..2024-01-31: {decisions: none}
