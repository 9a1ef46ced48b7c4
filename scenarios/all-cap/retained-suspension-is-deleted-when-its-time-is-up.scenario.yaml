# Day 21 is 6 February. All are retained through the 9th. On the 12th A goes at zero, B is retained again and C has resumed.
# B's second term ends on the 16th, so it goes on the 19th.
given: {rulebook: all-cap, launch: 2024-01-08, securities: {A: 10, B: 10, C: 10, D: 10}}
when:
  2024-01-09: {suspension A: {}, suspension B: {}, suspension C: {}}
  2024-02-01:
    exception A: {action: retain, until: 2024-02-09, reason: Bid, approved_by: Board}
    exception B: {action: retain, until: 2024-02-09, reason: Bid, approved_by: Ann; Bo, urgent: yes}
    exception C: {action: retain, until: 2024-02-09, reason: Bid, approved_by: Board}
  2024-02-08: {resumption C: {}}
  2024-02-12:
    exception B: {action: retain, until: 2024-02-16, reason: Bid, approved_by: Board}
then:
  2024-02-09: {level: 1000, constituents: [A, B, C, D]}
  2024-02-12..2024-02-16: {level: 750, constituents: [B, C, D]}
  2024-02-19: {level: 500, constituents: [C, D]}
