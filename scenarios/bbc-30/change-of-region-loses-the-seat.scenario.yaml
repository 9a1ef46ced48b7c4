# A moves to Ireland. At the open, B's payout has left it at 9, so the Americas' seat goes to C.
given:
  rulebook: bbc-30
  launch: 2024-01-08
  rates: {GBP/USD: 1.25}
  defaults: {icb_legacy: 9500}  # Technology, in the Americas: one seat
  securities:
    A: 30
    B: 20
    C: 10
when:
  2024-01-18: {reclassification A: {country: IE}, special_dividend B: {amount: 11}}
then:
  2024-01-18: {decisions: [removed A 7.5.2, added C 7.5.2]}
