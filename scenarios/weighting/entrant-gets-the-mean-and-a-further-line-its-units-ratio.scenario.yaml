# A and B start at 10,000 each, with factors of 1 and 1/3. A doubles, so the mean is 15,000, which N's two lines share 1 to 2.
# B2 gets B1's factor: 6,000 / 3 = 2,000. The mean is taken before it.
given:
  rulebook: {extends: all-cap, unit: company, weighting: {policy: equal}}
  launch: 2024-01-08
  securities:
    A: 10
    B1: {price: 30, company: B}
    B2: {price: 6, company: B, joined: 2024-01-10}
    N1: {price: 1, company: N, joined: 2024-01-10}
    N2: {price: 2, company: N, joined: 2024-01-10}
when:
  2024-01-09: {prices: {A: 20}}
then:
  2024-01-10: {level: 1500, weights: {A: 20/47, B1: 10/47, B2: 2/47, N1: 5/47, N2: 10/47}, capping: {B2: 1/3, N1: 5}}
