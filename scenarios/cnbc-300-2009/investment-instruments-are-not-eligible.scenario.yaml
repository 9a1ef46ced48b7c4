# 8985 and 8995 are out. An asset manager, 8771, is in.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  defaults: {icb_legacy: 9500}
  securities:
    C1..C3: {icb_legacy: [8985, 8995, 8771]}
then:
  2024-01-08: {constituents: [C3]}
