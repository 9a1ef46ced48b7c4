# A's limit of 49% is below its float, and is not banded. B's equals its float of 60%, which is banded to 75%.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  defaults: {icb_legacy: 9500}
  securities:
    A: {price: 10, free_float: 60%, foreign_limit: 49%}
    B: {price: 10, free_float: 60%, foreign_limit: 60%}
then:
  2024-01-08: {investability: {A: 49%, B: 75%}}
