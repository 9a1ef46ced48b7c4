# B was deleted on day 11 under geis-2009. geis-2023 would have waited for day 21, but the past stands.
given:
  rulebook: {extends: cnbc-300-2009, selection: {seats: 2, total: 38}}
  launch: 2024-01-08
  defaults: {icb_legacy: 9500, icb: 1010, shares: 1m}
  securities: {A: 50, B: 20, C: 10}
when:
  2024-01-09: {suspension B: }
  2024-01-29: {resumption B: }
  2024-02-05:
    amend: {to: {extends: cnbc-300, selection: {seats: 2, total: 40}}, reason: r}
then:
  2024-02-05: {constituents: [A, C]}
