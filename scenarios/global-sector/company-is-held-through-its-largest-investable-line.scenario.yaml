# Neither line would rank alone, but 70 + 60 does. X2's investable 60,000 beats X1's 70,000 × 50%.
# When X2 is deleted, the company keeps its seat through X1.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B1..B32: 132..101  # 30 seats, worth 3,525,000. B30 is at 103, and the outsiders B31 and B32 at 102 and 101.
    X1: {company: X, price: 70, free_float: 50%}
    X2: {company: X, price: 60}
when:
  2024-01-09: {deletion X2: {}}
then:
  index: global-sector.banks
  2024-01-08: {constituents: [B1..B29, X2]}
  2024-01-09: {decisions: [removed X2 6.1.1, added X1 4.2.4], level: 1000}
