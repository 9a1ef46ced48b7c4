# All start in the 40% band, which runs from 30% to 40%. 45% and 25% are exactly 5 points past its edges.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  defaults: {icb_legacy: 9500}
  securities:
    C1..C4: {free_float: 35%}
when:
  2024-02-01:
    free_float_change C1: {free_float: 45%}
    free_float_change C2: {free_float: 45.1%}
    free_float_change C3: {free_float: 25%}
    free_float_change C4: {free_float: 24.9%}
then:
  2024-01-09..2024-03-15: {decisions: none}
  2024-03-18:
    investability: {C1: 40%, C2: 50%, C3: 40%, C4: 30%}
    decisions: [investability C2 4.3.5, investability C4 4.3.5]
