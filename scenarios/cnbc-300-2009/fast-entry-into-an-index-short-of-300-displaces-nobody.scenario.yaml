# Technology's 14 seats are full, but the index has room.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  defaults: {icb_legacy: 9500}
  securities:
    T1..T14:
    N: {price: 90, universes: none}
when:
  2024-01-09: {fast_entry N: {}}
then:
  2024-01-09: {decisions: [added N 7.3.1], constituents: {count: 15}}
