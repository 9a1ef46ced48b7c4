# N is the largest by far, yet it neither takes the seat nor fills A's vacancy before June.
given:
  rulebook: bbc-30
  launch: 2024-01-08
  rates: {GBP/USD: 1.25}
  defaults: {icb_legacy: 9500}  # Technology, in the Americas: one seat
  securities:
    A: 30
    B: 20
    C: 10
    N: {price: 90, universes: none}
when:
  2024-01-09: {fast_entry N: {}}
  2024-01-18: {deletion A: {}}
then:
  2024-01-09..2024-06-21: {decisions: [removed A 7.2.1, added B 7.2.2]}
  2024-06-24: {decisions: [added N 6.4.2, removed B 6.4.2]}
