# T16 beats T14 only at the close of 31 May. T15 beats it from the next index day, too late.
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
  2024-05-31: {prices: {T16: 3.5}}
  2024-06-03: {prices: {T16: 1, T15: 9}}
then:
  2024-05-31:
    notices: [review announced 6.2]
    announced: {joining: [T16], leaving: [T14], effective: 2024-06-24}
  2024-01-09..2024-06-21: {decisions: none}
  2024-06-24:
    - decisions: [added T16 6.5.2, removed T14 6.5.2]
    - {index: cnbc-300-2009.9500, constituents: [T1..T13, T16]}
  2024-12-23: {decisions: [added T15 6.5.2, removed T16 6.5.2]}
