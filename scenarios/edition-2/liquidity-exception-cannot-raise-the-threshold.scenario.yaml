# The rulebook asks for 0.5% a month, and a board may only lower that.
given: {rulebook: cnbc-300-2009, launch: 2024-01-08, securities: {A: {price: 10, icb_legacy: 9530}}}
when:
  2024-01-10: {exception: {action: liquidity, country: US, fraction: 1%, reason: Asked, approved_by: Board}}
then: {refused: may only be lower}
