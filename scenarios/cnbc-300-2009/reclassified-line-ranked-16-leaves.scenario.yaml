# F1, at 1.5, moves to Technology, where T1 to T15 are above it. It does not displace E1, which is smaller.
# Its old seat goes to X, which leads Y only at the close of the 10th.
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
    F1: 1.5
    E1: {icb_legacy: 9500, price: 0.5}
    X: {icb_legacy: 0500, price: 1}
    Y: {icb_legacy: 0500, price: 1.1}
when:
  2024-01-10: {prices: {X: 1.2}}
  2024-01-11: {prices: {X: 1}}
  2024-01-18: {reclassification F1: {icb_legacy: 9500}}
then:
  2024-01-18: {decisions: [removed F1 7.5.3, added X 7.2.2]}
