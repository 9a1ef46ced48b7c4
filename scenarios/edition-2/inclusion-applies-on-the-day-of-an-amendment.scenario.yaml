# The day's facts act as on any day.
given:
  rulebook: {extends: cnbc-300, selection: {seats: 2, total: 40}}
  launch: 2024-01-08
  defaults: {icb: 1010, shares: 1m}
  securities: {A: 30, B: 20, C: 10}
when:
  2024-01-10:
    exception C: {action: include, index: cnbc-300, replaces: B, reason: r, approved_by: board}
    amend: {to: {extends: cnbc-300, selection: {seats: 2, total: 40}, stale_days: 20}, reason: clerical}
then:
  2024-01-10: {constituents: [A, C]}
