# At the close of the 9th, B's cap is 20,000 and C's is 25,000. Only on the 10th does B rise, and C pay out 10.
# The new screen also reads the volumes of the 8th, from before anybody knew that it would be needed.
given: {rulebook: {selection: {policy: all}}, launch: 2024-01-08, securities: {A: 50, B: 20, C: 25, THIN: 50}}
when:
  2024-01-08: {volumes: {A: 100, B: 100, C: 100, THIN: 1}}
  2024-01-10:
    amend:
      to:
        screens: [{field: full_cap, at_least: 25k}, {field: traded_value_3m, at_least: 1k}]
        selection: {policy: all}
      reason: A size screen
    special_dividend C: {amount: 10}
    prices: {B: 90}
then:
  2024-01-10: {constituents: [A, C], level: 1000, divisor: 65}
