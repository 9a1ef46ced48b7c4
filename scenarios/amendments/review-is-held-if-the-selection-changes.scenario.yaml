# C has passed B. With one seat more, the review at the open takes the largest three: A, C and D.
given: {rulebook: {extends: all-cap, id: top, selection: {policy: largest, seats: 2}}, launch: 2024-01-08, securities: {A: 40, B: 30, C: 20, D: 10}}
when:
  2024-01-09: {prices: {B: 5}}
  2024-01-10:
    amend: {to: {extends: all-cap, id: top, selection: {policy: largest, seats: 3}}, reason: Wider}
then:
  2024-01-10: {constituents: [A, C, D], level: 4500/7, notices: [rulebook adopted amendment, review held amendment]}
