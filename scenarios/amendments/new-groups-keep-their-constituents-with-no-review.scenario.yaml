# Two sectors become one, and the unit becomes the company. A and B keep their seats although C has passed B.
given:
  rulebook:
    extends: all-cap
    id: top
    publish: both
    selection: {policy: largest, seats: 1}
    groups: {by: icb, sectors: {tech: {name: Tech, codes: [10]}, banks: {name: Banks, codes: [30]}}}
  launch: 2024-01-08
  securities: {A: {price: 40, icb: 1010}, B: {price: 30, icb: 3010}, C: {price: 20, icb: 3010}}
when:
  2024-01-09: {prices: {C: 35}}
  2024-01-10:
    amend:
      reason: Simpler
      review: no
      to:
        extends: all-cap
        publish: both
        unit: company
        selection: {policy: largest, seats: 2}
        groups: {by: icb, sectors: {all: {name: All, codes: [10, 30]}}}
  2024-01-11: {deletion A: {}}
then:
  2024-01-10:
    - {constituents: [A, B], level: 1000, decisions: none, indices: [top, top.all]}
    - {index: top.all, decisions: [added A amendment, added B amendment]}
  2024-01-11: {constituents: [B, C]}
