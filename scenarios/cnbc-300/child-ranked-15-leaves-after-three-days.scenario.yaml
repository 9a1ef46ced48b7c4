# K's first close of 2.5 is below T14's 3. It first trades on the 11th, so it is judged on the 16th.
# It does not displace the emerging E1, which is smaller.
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
    E1: {icb: 1010, price: 0.5}
when:
  2024-01-09: {spin_off T1: {child: K, new: 1, held: 1, price: 3.5}}
  2024-01-11: {prices: {K: 2.5}}
then:
  2024-01-09..2024-01-15: {constituents: {includes: [K]}}
  2024-01-16: {decisions: [removed K 7.6.3]}
