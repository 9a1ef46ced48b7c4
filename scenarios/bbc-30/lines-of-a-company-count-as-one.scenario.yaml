# X1 and X2 make 32,000 together, above A's 30,000. A third line joins X's seat at once.
# When X1 goes, the company keeps the seat, though it is now smaller than A.
given:
  rulebook: bbc-30
  launch: 2024-01-08
  rates: {GBP/USD: 1.25}
  defaults: {icb_legacy: 9500}  # Technology, in the Americas: one seat
  securities:
    A: 30
    B: 20
    C: 10
    X1..X2: {company: X, price: 16}
    X3: {company: X, price: 1, joined: 2024-01-09}
when:
  2024-01-10:
    deletion X1:
then:
  2024-01-08: {constituents: [X1, X2]}
  2024-01-09: {decisions: [added X3 5.2]}
  2024-01-10: {decisions: [removed X1 7.2.1], constituents: [X2, X3]}
