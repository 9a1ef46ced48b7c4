# A dollar goes from JPY 100 to JPY 110 while prices stand still: 5000 × 1.1.
given:
  rulebook: cnbc-300
  launch: 2024-01-08
  defaults: {icb: 1010}
  securities: {A: 60}
  rates: {USD/JPY: 100}
when:
  2024-01-09: {rates: {USD/JPY: 110}}
then:
  2024-01-09: [{level: 5000}, {currency: JPY, level: 5500}]
