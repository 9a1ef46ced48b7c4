# The quarterly update and the review share a day. Company A keeps its seat, and A2 leaves for its float alone.
given:
  rulebook: {extends: all-cap, unit: company, screens: [{field: score, at_least: 2}], review: {months: [3]}}
  launch: 2024-03-04
  defaults: {company: A}
  securities: {A1: 10, A2: 10}
  fields: {score: {A1: 3, A2: 3}}
when:
  2024-03-13:
    free_float_change A2: {free_float: 4%}
then:
  2024-03-18: {decisions: [removed A2 float-screen because quarterly-update-2024-03-18]}
