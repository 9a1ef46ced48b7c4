# A: 60 − 10 = 50. B: 1 for 4 at 20 gives (40 + 5) / 1.25 = 36. C and D keep their 10,000 each.
# 50,000 + 45,000 + 20,000 = 115,000, over 5000.
given:
  rulebook: cnbc-300
  launch: 2024-01-08
  defaults: {icb: 1010}
  securities: {A: 60, B: 40, C: 10, D: 10}
when:
  2024-01-09:
    capital_repayment A: {amount: 10}
    rights B: {new: 1, held: 4, price: 20}
    split C: {new: 1, held: 2}
    bonus D: {new: 1, held: 1}
then:
  2024-01-09:
    level: 5000
    divisor: 23
    decisions: [capital_repayment A 7.1, rights B 7.1, split C 7.1, bonus D 7.1]
