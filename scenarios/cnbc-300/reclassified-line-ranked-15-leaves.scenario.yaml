# F1, at 2.5, moves to Technology, where T1 to T14 are above it. It does not displace E1, which is smaller.
# Its old seat goes to X, which leads Y only at the close of the 15th.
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
    F1: 2.5
    E1: {icb: 1010, price: 0.5}
    X: {icb: 1510, price: 1}
    Y: {icb: 1510, price: 1.1}
when:
  2024-01-15: {prices: {X: 1.2}}
  2024-01-16: {prices: {X: 1}}
  2024-01-18: {reclassification F1: {icb: 1010}}
then:
  2024-01-18: {decisions: [removed F1 7.7.3, added X 7.4.2]}
