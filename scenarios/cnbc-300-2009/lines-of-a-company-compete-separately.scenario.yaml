# Together X1 and X2 would rank high. Alone, X1's 3.5 beats T14's 3, and X2's 2.9 does not.
# X1's float of 20% plays no part in its rank.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  securities:
    T1..T16: {icb_legacy: 9500}  # Technology, priced 16 down to 1: T14, at 3, has the last seat
    F1..F252:  # 14 for each other supersector, dealt in turn
      price: 50
      icb_legacy: [0500, 1300, 1700, 2300, 2700, 3300, 3500, 3700, 4500,
                   5300, 5500, 5700, 6500, 8300, 8500, 8600, 8700, 7500]
    E1..E34: {icb_legacy: 7500, country: BR, price: 10}  # the emerging-market places
    X1..X2: {company: X, icb_legacy: 9500, price: [3.5, 2.9], free_float: 20%}
then:
  2024-01-08: {constituents: {includes: [X1, T13], excludes: [X2, T14]}}
