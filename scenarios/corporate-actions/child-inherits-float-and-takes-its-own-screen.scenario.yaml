# K inherits A's 50%. L states 5%, which fails the float screen. A falls to 60 − 10 − 10 = 40.
# The value goes from 30,000 + 40,000 to 20,000 + 5,000 + 40,000.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities: {A: {price: 60, free_float: 50%}, B: 40}
when:
  2024-01-09:
    spin_off A:
      - {child: K, new: 1, held: 1, price: 10}
      - {child: L, new: 1, held: 1, price: 10, free_float: 5%}
then:
  2024-01-09: {constituents: [A, B, K], investability: {K: 50%}, divisor: 65}
