# T16 gives 1 share for every 2 of T14. At 1,500 it is still below T15's 2,000, and needs no rank.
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
when:
  2024-01-18: {merger T14: {acquirer: T16, new: 1, held: 2}}
then:
  2024-01-18: {decisions: [removed T14 7.4.2, added T16 7.4.2], shares: {T16: 1500}}
