# All are quoted in pence. A bid of 8 pounds is 800, a gain of 100 on 2,100, so the level is 1000 × 22/21.
# B's rights at 6.25 dollars are at 500: (700 + 500) / 2 = 600. C's buyback at 9 pounds leaves (700 − 450) / 0.5 = 500.
given:
  rulebook: all-cap
  launch: 2024-01-08
  rates: {GBP/USD: 1.25}
  defaults: {currency: GBX, country: GB}
  securities: {A: 700, B: 700, C: 700, N: {price: none, universes: none}}
when:
  2024-01-09:
    merger A: {price: 8, currency: GBP}
    rights B: {new: 1, held: 1, price: 6.25, currency: USD}
    buyback C: {fraction: 50%, price: 9, currency: GBP}
    addition N: {price: 2, currency: GBP}
then:
  2024-01-09: {level: 22000/21, prices: {B: 600, C: 500, N: 200}}
