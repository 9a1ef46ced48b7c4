# Each is worth 4,000: A has 400 index shares, and K all 1,000 of its investable ones. The spin-off gives K 400 more,
# though no share of K is issued.
given:
  rulebook: {extends: all-cap, weighting: {policy: equal}}
  launch: 2024-01-08
  securities: {A: 10, K: {price: 4, shares: 2000, investability: 0.5}}
when:
  2024-01-09:
    spin_off A: {child: K, new: 1, held: 1}
then:
  2024-01-09: {divisor: 8, weights: {A: 2400/8000, K: 5600/8000}, capping: {A: 0.4, K: 1.4}}
