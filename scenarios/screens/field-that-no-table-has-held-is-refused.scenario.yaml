# A misspelt field would fail every line, so the launch is refused and the nearest name is offered.
given:
  rulebook: {screens: [{field: scroe, at_least: 1}], selection: {policy: all}}
  launch: 2024-01-08
  securities: {A: 10}
  fields: {score: {A: 1}}
then:
  refused: Did you mean 'score'?
