# T16 beats T14 only at the close of 19 February. T15 beats it from the next index day, too late.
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
  2024-02-19: {prices: {T16: 3.5}}
  2024-02-20: {prices: {T16: 1, T15: 9}}
then:
  2024-02-19:
    notices: [review announced 6.1]
    announced: {joining: [T16], leaving: [T14], effective: 2024-03-18}
  2024-01-09..2024-03-15: {decisions: none}
  2024-03-18:
    - decisions: [added T16 6.4.2, removed T14 6.4.2]
    - {index: cnbc-300.1010, constituents: [T1..T13, T16]}
  2024-09-23: {decisions: [added T15 6.4.2, removed T16 6.4.2]}
