# B's cap of 20,000 fails the new screen. With no review at the amendment, it stays until the one in March.
given:
  rulebook: {selection: {policy: all}}
  launch: 2024-01-08
  securities: {A: 50, B: 20}
when:
  2024-01-10:
    amend:
      to: {screens: [{field: full_cap, at_least: 25k}], selection: {policy: all}, review: {months: [3]}}
      reason: A size screen
      review: no
then:
  2024-01-10..2024-03-15: {constituents: [A, B]}
  2024-03-18: {decisions: [removed B screen-full_cap]}
