# Five sessions before Friday 15 March is Friday the 8th. A holiday on the 12th makes it Thursday the 7th.
given:
  rulebook: {calendar: US, selection: {policy: largest, seats: 1}, review: {months: [3], ranked_at: {sessions: -5}}}
  launch: 2024-01-08
  securities: {A: 30, B: 20}
when:
  2024-01-15: {market_closure: {country: US}}
  2024-03-08: {prices: {B: 40}}
then:
  2024-03-08: {announced: {joining: [B]}}
  2024-03-11: {constituents: [A]}
later:
  restate: A holiday was left out
  when:
    2024-03-12: {market_closure: {country: US}}
  then:
    2024-03-07: {announced: {joining: none}}
    2024-03-18: {constituents: [A]}
