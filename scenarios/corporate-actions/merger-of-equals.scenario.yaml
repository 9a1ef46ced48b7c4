# N is added with a stand-in price of 50. The mergers state its total, 2,000 shares: the same 100,000.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
    N: {price: none, shares: 1, universes: none}
when:
  2024-01-09:
    addition N: {price: 50}
    merger A: {acquirer: N, new: 6, held: 5, shares: 2000}
    merger B: {acquirer: N, new: 4, held: 5, shares: 2000}
then:
  2024-01-09:
    level: 1000
    divisor: 100
    decisions: [added N eligible, removed A not-eligible, removed B not-eligible]
