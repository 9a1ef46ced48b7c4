# E1 ranks first in Technology and has a seat there, so its emerging place goes to the next largest, E99.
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
    E1: {icb_legacy: 9500, price: 20}
    E98..E99: {icb_legacy: 7500, country: BR, price: [8, 9]}
then:
  2024-01-08:
    constituents: {count: 300, includes: [E1, E99], excludes: [E98, T14]}
