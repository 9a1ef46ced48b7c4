# The only bank leaves after a rise of a tenth.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  defaults: {icb_legacy: 9500}
  securities: {A: 60, B: {price: 40, icb_legacy: 8300}}
when:
  2024-01-09: {prices: {B: 44}}
  2024-01-10: {deletion B: {}}
then:
  index: cnbc-300-2009.8300
  2024-01-10..2024-01-12: {level: 5500, divisor: none, constituents: none}
