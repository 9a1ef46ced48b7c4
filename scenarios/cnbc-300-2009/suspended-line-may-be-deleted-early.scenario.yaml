# The decision is recorded as a deletion at zero, on day 3: 40,000 / 20.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  defaults: {icb_legacy: 9500}
  securities: {A: 60, B: 40}
when:
  2024-01-09: {suspension A: {}}
  2024-01-11: {deletion A: {price: 0}}
then:
  2024-01-11: {level: 2000, constituents: [B]}
