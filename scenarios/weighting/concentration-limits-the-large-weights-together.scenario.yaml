# Step 1 caps A and B at 22.5%. They use up the 45%, so C is held to 4.5% with the rest.
# The 20 small lines share what is left: (55 - 4.5) / 20 = 2.525% each.
given:
  rulebook:
    selection: {policy: all}
    capping: {policy: concentration, limit: 22.5%, large: 4.5%, large_total: 45%}
  launch: 2024-01-08
  securities: {A: 400, B: 300, C: 100, S1..S20: 10}
then:
  2024-01-08: {weights: {A: 22.5%, B: 22.5%, C: 4.5%, S1..S20: 2.525%}, warnings: none}
