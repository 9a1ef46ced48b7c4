# T16 takes T1's seat, against the ranking.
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
  2024-01-09:
    exception T16: {action: include, index: cnbc-300-2009, replaces: T1, reason: A test, approved_by: Board}
then:
  2024-01-09: {decisions: [added T16 8.1, removed T1 8.1], level: 5000}
