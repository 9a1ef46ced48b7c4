# T1 leaves after the close of Wednesday 17th, so the close of the 15th decides. T16 leads T15 only then.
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
  2024-01-18: {deletion T1: {}}
then:
  2024-01-18: {decisions: [removed T1 7.4.1, added T16 7.4.2], level: 5000}
