# Two months at the close of 15 March are February and March. A: (10 × 300 + 20 × 50) / 2 = 2,000, which passes.
# B's big day was in January, so its mean is 100. C has a zero among its days: (3,000 + 0) / 2 = 1,500.
given:
  rulebook: {screens: [{field: traded_value_2m, at_least: 2000}], selection: {policy: all}, review: {months: [3]}}
  launch: 2024-01-08
  securities: {A: 10, B: 10, C: 10}
when:
  2024-01-08: {volumes: {A: 1, B: 9000, C: 9000}}
  2024-02-01: {volumes: {A: 300, B: 10, C: 300}}
  2024-03-15: {prices: {A: 20}, volumes: {A: 50, C: 0}}
then:
  2024-01-08: {constituents: [B, C]}
  2024-03-18: {constituents: [A]}
