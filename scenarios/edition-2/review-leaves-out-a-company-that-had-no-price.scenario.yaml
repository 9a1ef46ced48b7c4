# N is twice the size of A, but had no price on 17 May, when the review was ranked.
given:
  rulebook: bbc-30
  launch: 2024-05-01
  rates: {GBP/USD: 1.25}
  defaults: {icb_legacy: 9500, shares: 1m}
  securities: {A: 50, B: 20, N: {price: none, universes: none}}
when:
  2024-06-21:
    addition N: {price: 100}
    prices: {N: 100}
  2024-06-24: {prices: {A: 50}}
then:
  2024-05-17: {announced: {joining: none}}
  2024-06-24: {constituents: [A]}
