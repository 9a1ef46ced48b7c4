# On day 15 the limit falls from 20 days to 10. B leaves at zero, and takes half of the level with it.
given: {rulebook: all-cap, launch: 2024-01-08, securities: {A: 10, B: 10}}
when:
  2024-01-09: {suspension B: }
  2024-01-09..2024-02-08: {prices: {A: 10}}
  2024-01-29:
    amend: {to: {extends: all-cap, parent: {suspension_days: 10}}, reason: r}
then:
  2024-01-26: {level: 1000}
  2024-01-29..2024-02-08: {level: 500, constituents: [A]}
