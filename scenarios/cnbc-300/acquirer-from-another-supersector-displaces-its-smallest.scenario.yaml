# X, worth 2,000 after the deal, is the smallest of F1's supersector, but F1 leaves rather than X.
# Technology's vacancy goes to T15.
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
    F1: 49
    X: {icb: 1510, price: 1}
when:
  2024-01-18: {merger T14: {acquirer: X, new: 1, held: 1}}
then:
  2024-01-18:
    decisions: [removed T14 7.4.1, added T15 7.4.2, added X 7.6.2, removed F1 7.6.2]
