# Each is worth 10,000, so the investor has 1,000 A, 500 B and 250 C.
# A's holders get 500 K at 4. B's 500 shares become 250 more C, whatever total the fact states.
given: {rulebook: {extends: all-cap, weighting: {policy: equal}}, launch: 2024-01-08, securities: {A: 10, B: 20, C: 40}}
when:
  2024-01-09:
    spin_off A: {child: K, new: 1, held: 2, price: 4, shares: 9000}
    merger B: {acquirer: C, new: 1, held: 2, shares: 7777}
then:
  2024-01-09: {level: 1000, divisor: 30, weights: {A: 8/30, K: 2/30, C: 20/30}}
