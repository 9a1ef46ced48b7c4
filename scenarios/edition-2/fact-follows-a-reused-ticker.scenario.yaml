# A ends, and N takes its ticker. A's dividend on the very day of the rename is N's: 2,000 over a divisor of 20 is 100.
# The exclusion of the old A does not pass to N.
given: {rulebook: all-cap, launch: 2024-01-08, securities: {A: 10, B: 10, N: 10}}
when:
  2024-01-09: {exception A: {action: exclude, index: all-cap, reason: Bid, approved_by: Board}}
  2024-01-10: {merger A: {}}
  2024-01-11:
    rename N: {ticker: A}
    dividend A: {amount: 2}
    prices: {A: 8}
then:
  2024-01-11: {constituents: [B, N], level: 900, total_return: 1000}
