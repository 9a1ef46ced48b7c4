# 20 × 14 = 280 seats, and 20 for emerging markets. E99 is the next largest there, and stays out.
# The value is (133 + 266 × 50 + 20 × 10) × 1,000, over a base of 5000. Technology's is 133,000.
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
    E99: {icb: 6510, country: BR, price: 9}
then:
  2024-01-08:
    - decisions: [added T1..T14 6.4.2, added F1..F266 6.4.2, added E1..E20 6.4.4]
      level: 5000
      divisor: 2726.6
      indices: {count: 21}
    - {index: cnbc-300.1010, constituents: [T1..T14], divisor: 26.6}
    - {index: cnbc-300.6510, constituents: {count: 34}}
