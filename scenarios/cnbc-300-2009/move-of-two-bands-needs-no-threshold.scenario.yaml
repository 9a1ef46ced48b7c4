# A goes 10.1 points, from the 30% band to the 50%. B goes 25.1 points, from the 50% band to the 100%.
# Each is only a tenth of a point into its new band.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  defaults: {icb_legacy: 9500}
  securities:
    A: {price: 10, free_float: 30%}
    B: {price: 10, free_float: 50%}
when:
  2024-02-01:
    free_float_change A: {free_float: 40.1%}
    free_float_change B: {free_float: 75.1%}
then:
  2024-03-18: {investability: {A: 50%, B: 100%}}
