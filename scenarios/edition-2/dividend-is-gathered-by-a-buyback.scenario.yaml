# A holder of 1,000 shares gets 1,000 and 5,000 in cash, and keeps 500 at 8: 10,000, so is flat.
given: {rulebook: all-cap, launch: 2024-01-08, securities: {A: 10}}
when:
  2024-01-09:
    dividend A: {amount: 1}
    buyback A: {fraction: 50%, price: 10}
    prices: {A: 8}
then:
  2024-01-09: {total_return: 1000}
