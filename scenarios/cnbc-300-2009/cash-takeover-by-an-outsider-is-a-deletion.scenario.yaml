# T16 pays no shares, so the seat goes to the highest outsider at the close of the 10th: X, only then.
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
    X: {icb_legacy: 9500, price: 0.5}
when:
  2024-01-10: {prices: {X: 2.5}}
  2024-01-11: {prices: {X: 0.5}}
  2024-01-18: {merger T14: {acquirer: T16}}
then:
  2024-01-18: {decisions: [removed T14 7.2.1, added X 7.2.2]}
