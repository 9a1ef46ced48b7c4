# On day 11, A leaves at 60, so the level stays and the divisor is 40,000 / 5000. The board keeps B.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  defaults: {icb_legacy: 9500}
  securities: {A: 60, B: 40}
when:
  2024-01-09: {suspension A: {exit: last}, suspension B: {}}
  2024-01-15:
    exception B: {action: retain, reason: A bid is pending, approved_by: Board}
then:
  2024-01-23: {decisions: [removed A 7.6.2], level: 5000, divisor: 8}
  2024-02-29: {constituents: [B]}
