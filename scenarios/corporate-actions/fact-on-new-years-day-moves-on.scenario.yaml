# Monday 1 January is no index day, so the split applies on the 2nd.
given:
  rulebook: all-cap
  launch: 2023-12-29
  securities: {A: 60}
when:
  2024-01-01:
    split A: {new: 2, held: 1}
then:
  2024-01-02: {decisions: [split A corporate-action], prices: {A: 30}}
