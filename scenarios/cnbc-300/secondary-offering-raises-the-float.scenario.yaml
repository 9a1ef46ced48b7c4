# A holder sells a tenth of A: 10m shares at 50 are USD 500m, and 20% of the 50m investable.
# That is followed two index days after the announcement.
given:
  rulebook: cnbc-300
  launch: 2024-01-08
  defaults: {icb: 1010}
  securities: {A: {price: 50, shares: 100m, free_float: 50%}}
when:
  2024-01-09: {free_float_change A: {free_float: 60%}}
then:
  2024-01-10: {investability: {A: 50%}}
  2024-01-11: {investability: {A: 60%}, level: 5000, divisor: 600k}
