# A ends, and N takes its ticker. So the later weight that names A is N's.
given:
  rulebook: {extends: all-cap, weighting: {policy: supplied}}
  launch: 2024-01-08
  securities: {A: 10, B: 10, N: 10}
  weights: {A: 1, B: 1}
when:
  2024-01-09: {merger A: {}}
  2024-01-10: {rename N: {ticker: A}}
  2024-01-11: {weights: {A: 3, B: 1}}
then:
  2024-01-11: {weights: {B: 25%, N: 75%}}
