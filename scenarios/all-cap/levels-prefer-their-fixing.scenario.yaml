# On the 8th the fixing's 1.25 wins, and on the 9th its 1.50 does, although it is quoted the other way round.
# On the 10th an unnamed 1.00 is the latest. Another fixing's rate never counts.
given:
  rulebook: {extends: all-cap, fixing: noon}
  launch: 2024-01-08
  rates: {GBP/USD: 2, GBP/USD@noon: 1.25}
  securities: {A: {price: 10, currency: GBP, country: GB}}
when:
  2024-01-09: {rates: {GBP/USD: 3, USD/GBP@noon: 2/3}}
  2024-01-10: {rates: {GBP/USD: 1}}
  2024-01-11: {rates: {GBP/USD@dawn: 4}}
then:
  2024-01-08: {divisor: 12.5}
  2024-01-09: {level: 1200}
  2024-01-10..2024-01-11: {level: 800}
