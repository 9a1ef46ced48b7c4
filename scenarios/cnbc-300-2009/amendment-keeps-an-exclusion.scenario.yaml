# B was excluded under the old rules, and the review of the amendment does not bring it back.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  defaults: {icb_legacy: 9500, icb: 1010}
  securities: {A: 60, B: 40}
when:
  2024-01-09:
    exception B: {action: exclude, index: cnbc-300-2009, reason: Sanctions, approved_by: Board}
  2024-01-10: {amend: {to: cnbc-300, reason: New edition}}
then:
  2024-01-10: {constituents: [A], rulebook: cnbc-300}
