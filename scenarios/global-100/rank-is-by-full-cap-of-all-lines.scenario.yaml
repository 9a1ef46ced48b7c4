# X1 and X2 make 22,000 before their float of 20%. That beats C100's 21,000, and both lines are held.
# A third line joins them at once.
given:
  rulebook: global-100
  launch: 2024-01-08
  securities:
    C1..C120:  # priced from 120 down to 1, so C90 is at 31, C100 at 21 and C110 at 11
    X1..X2: {company: X, price: 11, free_float: 20%}
    X3: {company: X, price: 1, joined: 2024-01-09}
then:
  2024-01-08: {constituents: [C1..C99, X1, X2]}
  2024-01-09: {decisions: [added X3 3.3]}
