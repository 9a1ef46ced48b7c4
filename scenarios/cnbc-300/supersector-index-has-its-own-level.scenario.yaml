# Technology gains 13,300 on 133,000: a tenth. The whole index gains 13,300 on 13,633,000.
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
  2024-01-09: {prices: {T1: 29.3}}
then:
  2024-01-09:
    - {index: cnbc-300.1010, level: 5500}
    - {level: 13646300/2726.6}
