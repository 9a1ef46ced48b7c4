# N would rank first, but the vacancy goes to T15, at 2. The review then puts that right.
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
    N: {icb: 1010, price: 90, universes: none}
when:
  2024-01-09: {addition N: {}}
  2024-01-18: {deletion T1: {}}
then:
  2024-01-09..2024-03-15: {decisions: [removed T1 7.4.1, added T15 7.4.2]}
  2024-03-18: {decisions: [added N 6.4.2, removed T15 6.4.2]}
