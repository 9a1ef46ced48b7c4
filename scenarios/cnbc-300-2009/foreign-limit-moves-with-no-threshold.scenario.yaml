# A's new limit of 38% is only 2 points below its band of 40%, and below its float.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  defaults: {icb_legacy: 9500}
  securities: {A: {price: 10, free_float: 40%}}
when:
  2024-02-01: {free_float_change A: {foreign_limit: 38%}}
then:
  2024-03-18: {investability: {A: 38%}, decisions: [investability A 4.3.5]}
