# B32 beats B30 only at the close of 29 February. B31 beats it from 1 March, which counts in September.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B1..B32: 132..101  # 30 seats, worth 3,525,000. B30 is at 103, and the outsiders B31 and B32 at 102 and 101.
when:
  2024-02-29: {prices: {B32: 103.5}}
  2024-03-01: {prices: {B32: 101, B31: 110}}
then:
  index: global-sector.banks
  2024-02-29: {notices: [review announced 5.2], announced: {joining: [B32], leaving: [B30]}}
  2024-01-09..2024-03-15: {decisions: none}
  2024-03-18: {decisions: [added B32 4.2.3, removed B30 4.2.3]}
  2024-09-23: {decisions: [added B31 4.2.3, removed B32 4.2.3]}
