# A holder gets 1, pays 5 and ends with two shares at 7: 1 − 5 + 14 = 10, so is flat.
# The dividend is 0.5 on each new share: XD = 1,000 / 15, and 933.33 / (1000 − 66.67) = 1.
given: {rulebook: all-cap, launch: 2024-01-08, securities: {A: 10}, withholding: {US: 30%}}
when:
  2024-01-09:
    dividend A: {amount: 1}
    rights A: {new: 1, held: 1, price: 5}
    prices: {A: 7}
then:
  2024-01-09: {total_return: 1000}
