# N is worth exactly 105,750. It does not wait for a review, though: it beats B31 to the next vacancy.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 81}  # Banks
  securities:
    B1..B32: 132..101  # 30 seats, worth 3,525,000. B30 is at 103, and the outsiders B31 and B32 at 102 and 101.
    N: {price: none, universes: none}
when:
  2024-01-09: {fast_entry N: {price: 105.75}}
  2024-01-18: {deletion B1: {}}
then:
  index: global-sector.banks
  2024-01-09: {decisions: none}
  2024-01-18: {decisions: [removed B1 6.1.1, added N 6.1.1]}
