# Once C has gone, all is technology, so that limit cannot be met at the review. The one by country still holds A to 60%.
given:
  rulebook:
    extends: all-cap
    stale_days: 100
    review: {months: [3], ranked_at: month-end-before}
    capping: {policy: flat, limit: 1, group_limits: [{by: country, limit: 0.6}, {by: icb, digits: 2, limit: 0.9}]}
  launch: 2024-01-08
  defaults: {icb: 1010}
  securities: {A: 50, B: {price: 20, country: CA}, C: {price: 30, country: CA, icb: 3010}}
when:
  2024-02-01: {deletion C: {}}
then:
  2024-03-15: {weights: {A: 5/7}}
  2024-03-18: {level: 1000, weights: {A: 60%}, warnings: [The limit by icb was left out]}
