# C110 ranked 91 at the announcement. C005 keeps its place for the test, so C110 is still 91.
given:
  rulebook: global-100
  launch: 2024-03-01
  defaults: {shares: 1m}
  securities: {C001..C120: 1200..10}
when:
  2024-03-11:
    prices: {C110: 305}   # ranks 91st: not enough
  2024-03-13:
    deletion C005:
  2024-03-18:
    prices: {C001: 1200}
then:
  2024-03-11: {announced: {joining: none, leaving: none}}
  2024-03-18: {decisions: none}
