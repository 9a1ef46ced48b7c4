# T1 issues 1,000 shares for T2. The vacancy is ranked at the close of the 15th, when T16 leads T15.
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
when:
  2024-01-15: {prices: {T16: 2.5}}
  2024-01-16: {prices: {T16: 1}}
  2024-01-18: {merger T2: {acquirer: T1, new: 1, held: 1}}
then:
  2024-01-18:
    shares: {T1: 2000}
    decisions: [merger T1 7.1, removed T2 7.6.1, added T16 7.6.1]
