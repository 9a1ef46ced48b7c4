# The review was ranked on 8 March, when B led. The new schedule would rank it on the 15th, when C does.
given:
  rulebook: {selection: {policy: largest, seats: 1}, review: {months: [3], ranked_at: {day: second-friday}}}
  launch: 2024-03-04
  securities: {A: 10, B: 9, C: 8}
when:
  2024-03-06: {prices: {B: 20}}
  2024-03-13:
    amend: {to: {selection: {policy: largest, seats: 1}, review: {months: [3]}}, reason: New dates}
  2024-03-14: {prices: {A: 10, B: 20, C: 30}}
then:
  2024-03-15: {notices: none}
  2024-03-18: {constituents: [B]}
