# Each pair is a band's upper edge, and a tenth of a point above it.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  defaults: {icb_legacy: 9500}
  securities:
    C1..C11: {free_float: [15.1%, 20%, 20.1%, 30%, 30.1%, 40%, 40.1%, 50%, 50.1%, 75%, 75.1%]}
then:
  2024-01-08:
    investability: {C1..C2: 20%, C3..C4: 30%, C5..C6: 40%, C7..C8: 50%, C9..C10: 75%, C11: 100%}
