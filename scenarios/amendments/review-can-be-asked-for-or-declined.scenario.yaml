# B falls behind C. On the 10th one seat is added with no review, so nobody moves. On the 11th a review is asked for.
given: {rulebook: {extends: all-cap, id: top, selection: {policy: largest, seats: 2}}, launch: 2024-01-08, securities: {A: 40, B: 30, C: 20, D: 10}}
when:
  2024-01-09: {prices: {B: 5}}
  2024-01-10:
    amend: {to: {extends: all-cap, id: top, selection: {policy: largest, seats: 3}}, reason: Wider, review: no}
  2024-01-11:
    amend: {to: {extends: all-cap, id: top, selection: {policy: largest, seats: 3}}, reason: Now, review: yes}
then:
  2024-01-10: {decisions: none, notices: [rulebook adopted amendment]}
  2024-01-11: {constituents: [A, C, D]}
