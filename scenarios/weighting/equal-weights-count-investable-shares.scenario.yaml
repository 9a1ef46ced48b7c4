# The investable caps are 5,000, 10,000 and 2,500, so the factors are 1/2, 1/4 and 1, and each is worth 2,500.
# A's 250 index shares stay as its investable shares go to 800. B's 125 become 250, and then 500 with half of C's 500.
given:
  rulebook: {extends: all-cap, weighting: {policy: equal}}
  launch: 2024-01-08
  defaults: {investability: 0.5}
  securities: {A: 10, B: 20, C: 5}
when:
  2024-01-09:
    weighting_change A: {investability: 0.8}
    split B: {new: 2, held: 1}
  2024-01-10:
    merger C: {acquirer: B, new: 1, held: 2}
then:
  2024-01-09: {divisor: 7.5, capping: {A: 250/800, B: 0.25, C: 1}}
  2024-01-10: {divisor: 7.5, level: 1000, weights: {A: 1/3, B: 2/3}}
