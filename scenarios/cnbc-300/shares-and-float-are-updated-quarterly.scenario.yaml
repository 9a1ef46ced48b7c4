# 2% more shares, and 10 points less float, are too small in dollars to be followed sooner.
# 60 × 1,020 × 0.9 / 5000.
given:
  rulebook: cnbc-300
  launch: 2024-01-08
  defaults: {icb: 1010}
  securities: {A: 60}
when:
  2024-01-09:
    share_change A: {shares: 1020}
    free_float_change A: {free_float: 90%}
then:
  2024-01-09..2024-03-15: {decisions: none}
  2024-03-18: {decisions: [shares A 7.2, investability A 7.1], divisor: 11.016}
