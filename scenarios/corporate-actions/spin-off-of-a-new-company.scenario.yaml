# 1 K for 2 A, at 20: A falls to 60 − 10 = 50, and K has 500 shares. 50,000 + 10,000 is the old 60,000.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
when:
  2024-01-09:
    spin_off A: {child: K, new: 1, held: 2, price: 20}
then:
  2024-01-09:
    divisor: 100
    weights: {A: 50%, B: 40%, K: 10%}
    shares: {K: 500}
    decisions: [spin_off A corporate-action, added K eligible]
