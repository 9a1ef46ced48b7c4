# Together X1 and X2 would rank high. Alone, X1's 3.5 beats T14's 3, and X2's 2.9 does not.
# X1's float of 20% plays no part in its rank.
given:
  rulebook: cnbc-300
  launch: 2024-01-08
  securities:
    T1..T16: {icb: 1010}  # Technology, priced 16 down to 1: T14, at 3, has the last seat
    F1..F266:  # 14 for each other supersector, dealt in turn
      price: 50
      icb: [1510, 2010, 3010, 3020, 3030, 3510, 4010, 4020, 4030, 4040,
            4050, 4510, 4520, 5010, 5020, 5510, 5520, 6010, 6510]
    E1..E20: {icb: 6510, country: BR, price: 10}  # the emerging-market places
    X1..X2: {company: X, icb: 1010, price: [3.5, 2.9], free_float: 20%}
then:
  2024-01-08: {constituents: {includes: [X1, T13], excludes: [X2, T14]}}
