# P was worth 100m at the ranking. The spin-off leaves 80/100 of that, which is behind B and C.
given:
  rulebook: {extends: cnbc-300, selection: {seats: 2, total: 40}}
  launch: 2024-02-01
  defaults: {icb: 1010, shares: 1m}
  securities: {P: 100, B: 95, C: 90}
when:
  2024-03-14:
    spin_off P: {child: S, new: 1, held: 1, price: 20, universes: none}
  2024-02-02..2024-03-18: {prices: {B: 95, C: 90}}
then:
  2024-03-15: {constituents: [B, P]}
  2024-03-18: {constituents: [B, C]}
