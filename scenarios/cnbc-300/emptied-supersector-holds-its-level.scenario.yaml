# The only bank leaves after a rise of a tenth.
given:
  rulebook: cnbc-300
  launch: 2024-01-08
  defaults: {icb: 1010}
  securities: {A: 60, B: {price: 40, icb: 3010}}
when:
  2024-01-09: {prices: {B: 44}}
  2024-01-10: {deletion B: {}}
then:
  index: cnbc-300.3010
  2024-01-10..2024-01-12: {level: 5500, divisor: none, constituents: none}
