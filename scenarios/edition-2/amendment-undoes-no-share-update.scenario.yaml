# The gap of USD 2.5bn was followed under a threshold of 2bn. Raising that to 3bn undoes nothing, and holds no review.
given:
  rulebook: {extends: cnbc-300-2009, selection: {seats: 2, total: 38}}
  launch: 2024-01-08
  defaults: {icb_legacy: 9500, shares: 1bn}
  securities: {A: 50, B: 20, C: 10}
when:
  2024-01-09:
    share_change A: {shares: 1050m}   # 2.5bn dollars, 5%
  2024-02-01: {prices: {C: 25}}
  2024-02-05:
    amend: {to: {extends: cnbc-300-2009, selection: {seats: 2, total: 38}, parent: {interim: {value: 3bn}}}, reason: new threshold}
then:
  2024-01-15: {shares: {A: 1050m}}
  2024-02-05: {constituents: [A, B], shares: {A: 1050m}}
