# A split and a deletion fall on the day of an amendment that disturbs nothing.
given: {rulebook: {extends: all-cap, id: top, selection: {policy: largest, seats: 2}}, launch: 2024-01-08, securities: {A: 40, B: 30, C: 20}}
when:
  2024-01-10:
    split A: {id: S, new: 2, held: 1}
    deletion B: {id: D}
    amend: {to: {extends: all-cap, id: top, selection: {policy: largest, seats: 2}, stale_days: 20}, reason: Clerical}
then:
  2024-01-10:
    level: 1000
    decisions: [split A corporate-action because S, removed B not-eligible because D, added C replacement because D]
