# K is held from the ex-date, so the index has 301 lines for three days. Its first close of 3.5 has
# 13 above it, T1 to T13. Its fall on the next day does not count.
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
  2024-01-09:
    spin_off T1: {child: K, new: 1, held: 1, price: 2.5}
    prices: {K: 3.5}
  2024-01-10: {prices: {K: 1}}
then:
  2024-01-09: {decisions: [spin_off T1 7.1, added K 7.6.4]}
  2024-01-09..2024-01-11: {constituents: {count: 301}}
  2024-01-12: {decisions: [removed T14 7.6.3], constituents: {count: 300}}
