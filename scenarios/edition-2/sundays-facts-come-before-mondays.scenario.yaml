# A: 400 / 2 − 10 = 190. B closes at 210 on the Sunday, after its split, so only Monday's 10 comes off that.
given: {rulebook: all-cap, launch: 2024-04-12, securities: {A: 400, B: 400}}
when:
  2024-04-14:
    split A: {new: 2, held: 1}
    split B: {new: 2, held: 1}
    prices: {B: 210}
  2024-04-15:
    special_dividend A: {amount: 10}
    special_dividend B: {amount: 10}
then:
  2024-04-15: {divisor: 760, prices: {A: 190, B: 200}}
