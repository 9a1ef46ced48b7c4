# 19 × 14 = 266 seats, and 34 for emerging markets. E99 is the next largest there, and stays out.
# The value is (133 + 252 × 50 + 34 × 10) × 1,000, over a base of 5000. Technology's is 133,000.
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
    E99: {icb_legacy: 7500, country: BR, price: 9}
then:
  2024-01-08:
    - decisions: [added T1..T14 6.5.2, added F1..F252 6.5.2, added E1..E34 6.5.4]
      level: 5000
      divisor: 2614.6
      indices: {count: 20}
    - {index: cnbc-300-2009.9500, constituents: [T1..T14], divisor: 26.6}
    - {index: cnbc-300-2009.7500, constituents: {count: 48}}
