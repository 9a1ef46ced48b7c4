# From 50%, A moves 3.1 points and B exactly 3. From 15%, where 1 point is the bar, C moves 1.1 and D 1.
# In June any gap is closed.
given:
  rulebook: all-cap
  launch: 2024-01-08
  defaults: {price: 10}
  securities: {A: {free_float: 50%}, B: {free_float: 50%}, C: {free_float: 15%}, D: {free_float: 15%}}
when:
  2024-02-01:
    free_float_change A: {free_float: 53.1%}
    free_float_change B: {free_float: 53%}
    free_float_change C: {free_float: 16.1%}
    free_float_change D: {free_float: 16%}
then:
  2024-03-18: {investability: {A: 53.1%, B: 50%, C: 16.1%, D: 15%}}
  2024-06-24: {decisions: [investability B quarterly-update, investability D quarterly-update]}
