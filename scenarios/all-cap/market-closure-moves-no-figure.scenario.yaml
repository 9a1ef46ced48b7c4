# Prices carry over, as on any holiday.
given: {rulebook: all-cap, launch: 2024-01-08, securities: {A: 10}}
when:
  2024-01-09: {market_closure: {country: US, until: 2024-01-10, reason: Storm}}
then:
  2024-01-09..2024-01-10: {level: 1000, decisions: none}
