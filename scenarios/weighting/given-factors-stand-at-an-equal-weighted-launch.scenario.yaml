# An index that is taken over between reviews has drifted from equal weights: 5,000 and 20,000.
given:
  rulebook: {extends: all-cap, weighting: {policy: equal}}
  launch: 2024-01-08
  securities: {A: 10, B: 20}
  constituents: {A: 0.5, B: 1}
then:
  2024-01-08: {divisor: 25, weights: {A: 20%, B: 80%}}
