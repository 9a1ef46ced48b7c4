# One share in a thousand is followed at once. So is a float of 0, which takes B out until it has one again.
given: {rulebook: {selection: {policy: all}}, launch: 2024-01-08, securities: {A: 10, B: 10}}
when:
  2024-01-09: {share_change A: {shares: 1001, announced: 2024-01-09}}
  2024-01-10: {free_float_change B: {id: locked, free_float: 0}}
  2024-01-11: {share_change B: {shares: 2000}}
  2024-01-12: {free_float_change B: {id: freed, free_float: 25%}}
then:
  2024-01-09: {decisions: [shares A interim-update], divisor: 20.01}
  2024-01-10: {decisions: [removed B removal because locked]}
  2024-01-12: {decisions: [added B selection because freed], divisor: 15.01, level: 1000}
