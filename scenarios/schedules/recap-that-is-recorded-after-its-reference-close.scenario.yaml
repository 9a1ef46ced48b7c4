# The recap is learnt of only after 4 March was published, 20 index days before it. A was then 80 of 100, and its
# split since halves that price, so its factor is 0.25. At 60 after the split it is 30 of 50.
given:
  rulebook: {id: capped, selection: {policy: all}, capping: {policy: flat, limit: 50%}, stale_days: 99}
  launch: 2024-01-08
  securities: {A: 20, B: 10, C: 10}
when:
  2024-03-04: {prices: {A: 80}}
  2024-03-06: {split A: {new: 2, held: 1}}
  2024-03-28: {prices: {A: 60}}
then:
  2024-03-28: {capping: {A: 1}}
later:
  when:
    2024-04-01:
      exception:
        {action: recap, index: capped, announced: 2024-03-25, reference: 2024-03-04, reason: Due, approved_by: Board}
  then:
    2024-04-01: {capping: {A: 0.25}, weights: {A: 60%}}
