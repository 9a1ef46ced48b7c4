# To count for March, a closure must be announced 90 days before 1 March, which is by 2 December.
# Friday's was a day too late, so the review is ranked on it anyway. Monday's was in time.
given:
  rulebook: {calendar: US, selection: {policy: largest, seats: 1}, review: {months: [3]}}
  launch: 2024-01-08
  securities: {A: 30, B: 20}
when:
  2024-03-15: {market_closure: {country: US, announced: 2023-12-03}}
  2024-03-18: {market_closure: {country: US, announced: 2023-12-02}}
then:
  2024-03-15: {indices: none, announced: {effective: 2024-03-19}}
  2024-03-19: {notices: [review held review]}
