# E1 ranks first in Technology and has a seat there, so its emerging place goes to the next largest, E99.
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
    E1: {icb: 1010, price: 20}
    E98..E99: {icb: 6510, country: BR, price: [8, 9]}
then:
  2024-01-08:
    constituents: {count: 300, includes: [E1, E99], excludes: [E98, T14]}
