# The market is shut from Thursday to Monday. So the third Friday rolls back to Wednesday, and the review is
# effective on Tuesday. The shut days publish no level, but a change on one of them keeps its date.
given:
  rulebook: {calendar: US, selection: {policy: largest, seats: 2}, review: {months: [3]}}
  launch: 2024-01-08
  securities: {A: 30, B: 20, C: 10}
when:
  2024-03-13: {prices: {C: 25}}
  2024-03-14: {market_closure: {country: US, until: 2024-03-18}}
  2024-03-15: {split A: {new: 2, held: 1}}
then:
  2024-03-13: {indices: {count: 1}, announced: {joining: [C], leaving: [B], effective: 2024-03-19}}
  2024-03-14..2024-03-18: {indices: none, constituents: [A, B], decisions: [split A corporate-action]}
  2024-03-19: {indices: {count: 1}, constituents: [A, C], level: 1000}
