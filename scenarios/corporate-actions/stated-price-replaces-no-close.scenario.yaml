# N has closed at 10, so it joins at that and not at its stated 99. U has never traded, so an ex-price gives it none.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities: {A: 10, N: {price: 10, universes: none}, U: {price: none}}
when:
  2024-01-09:
    addition N: {price: 99}
    split U: {new: 2, held: 1, ex_price: 5}
then:
  2024-01-09: {constituents: [A, N], divisor: 20}
