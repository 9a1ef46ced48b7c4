# C was ranked at 25m on 19 February, above B. The amendment changes no seat, so that review still takes place.
given:
  rulebook: {extends: cnbc-300, selection: {seats: 2, total: 40}}
  launch: 2024-02-01
  defaults: {icb: 1010, shares: 1m}
  securities: {A: 30, B: 20, C: 10}
when:
  2024-02-19: {prices: {C: 25}}
  2024-02-26: {prices: {C: 15}}
  2024-03-01:
    amend: {to: {extends: cnbc-300, selection: {seats: 2, total: 40}, stale_days: 20}, reason: clerical}
  2024-03-18: {prices: {A: 30}}
then:
  2024-02-19: {announced: {joining: C, leaving: B, effective: 2024-03-18}}
  2024-03-18: {constituents: [A, C], notices: [review held 6.1]}
