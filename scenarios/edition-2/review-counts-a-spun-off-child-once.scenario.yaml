# P was worth 100m at the ranking. The spin-off scales that by 1/100, to 1m, so S (99m) and B (50m) get the seats.
# Until the review all three are held, since the index is short of its total and has room.
given:
  rulebook: {extends: cnbc-300, selection: {seats: 2, total: 40}}
  launch: 2024-02-01
  defaults: {icb: 1010, shares: 1m}
  securities: {P: 100, B: 50, C: 10}
when:
  2024-02-26:
    spin_off P: {child: S, new: 1, held: 1, price: 99}
    prices: {P: 1, S: 99}
  2024-03-18: {prices: {B: 50}}
then:
  2024-03-01: {constituents: [S, B, P]}
  2024-03-18: {constituents: [S, B]}
