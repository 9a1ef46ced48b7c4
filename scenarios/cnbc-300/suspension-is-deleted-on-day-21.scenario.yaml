# 9 January is day 1. T1's 16,000 is lost from Technology's 133,000.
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
  2024-01-09: {suspension T1: {}}
then:
  index: cnbc-300.1010
  2024-02-05: {level: 5000}
  2024-02-06:
    level: 117000/26.6
    decisions: [revalued T1 7.8.1, removed T1 7.8.1, added T15 7.4.2]
