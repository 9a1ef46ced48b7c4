# Banks: B3 has the lowest value. Tech: T1 and T2 tie, and T2 is the larger. T3 has no value, so it is out.
# The vacancy goes by the launch's values, not by February's.
given:
  rulebook:
    groups: {by: icb, sectors: {banks: {name: Banks, codes: [30]}, tech: {name: Tech, codes: [10]}}}
    selection: {policy: largest, seats: 1, rank_by: volatility, ascending: yes}
  launch: 2024-01-08
  securities: {B1..B3: {price: 30..10, icb: 3010}, T1..T3: {price: 10..30, icb: 1010}}
  fields: {volatility: {B1: 0.3, B2: 0.2, B3: -0.1, T1..T2: 0.2}}
when:
  2024-02-01: {fields: {volatility: {B1: 0}}}
  2024-02-05: {deletion B3: {}}
then:
  2024-01-08: {constituents: [B3, T2]}
  2024-02-05: {constituents: [B2, T2]}
