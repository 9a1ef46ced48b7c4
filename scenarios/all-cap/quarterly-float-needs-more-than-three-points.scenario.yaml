# From 50%, A moves 3.01 points and B exactly 3. From 15%, where 1 point is the bar, C moves 1.01 and D 1.
# E starts just above 15%, so its 2 points are too few. In June any gap is closed.
given:
  rulebook: all-cap
  launch: 2024-01-08
  defaults: {price: 10}
  securities:
    A: {free_float: 50%}
    B: {free_float: 50%}
    C: {free_float: 15%}
    D: {free_float: 15%}
    E: {free_float: 15.1%}
when:
  2024-02-01:
    free_float_change A: {free_float: 53.01%}
    free_float_change B: {free_float: 53%}
    free_float_change C: {free_float: 16.01%}
    free_float_change D: {free_float: 16%}
    free_float_change E: {free_float: 17.1%}
then:
  2024-03-18: {investability: {A: 53.01%, B: 50%, C: 16.01%, D: 15%, E: 15.1%}}
  2024-06-24: {investability: {B: 53%, D: 16%, E: 17.1%}}
