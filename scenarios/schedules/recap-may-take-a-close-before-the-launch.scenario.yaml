# On 3 January A was 80 of 100, so its factor is 0.25. By the launch it is at 120: 30 of 50 is 60%.
given:
  rulebook: {id: capped, selection: {policy: all}, capping: {policy: flat, limit: 50%}}
  launch: 2024-01-08
  securities: {A: 80, B: 10, C: 10}
when:
  2024-01-03: {prices: {A: 80}}
  2024-01-08: {prices: {A: 120}}
  2024-01-09:
    exception:
      {action: recap, index: capped, announced: 2024-01-02, reference: 2024-01-03, reason: Due, approved_by: Board}
then:
  2024-01-08: {weights: {A: 50%}}
  2024-01-09: {capping: {A: 0.25}, weights: {A: 60%}, level: 1000}
