# 75 kuna at 7.5 is 10 euros. The dividend of 7.5 kuna stays a yield of 10%, which adds 1/2600 on each of three days.
# On the 11th the price gains 10%: 1100 × (2601/2600)³ = 1101.2697.
given:
  rulebook: {extends: all-cap, total_return: {policy: annualised}}
  launch: 2024-01-08
  rates: {EUR/USD: 1.1, EUR/HRK: 7.5}
  securities: {A: {price: 75, currency: HRK, country: AT}}
when:
  2024-01-09: {dividend A: {amount: 7.5}}
  2024-01-10: {redenomination A: {currency: EUR}}
  2024-01-11: {prices: {A: 11}}
then:
  2024-01-10: {level: 1000, prices: {A: 10}, decisions: [redenomination A corporate-action]}
  2024-01-11: {level: 1100, total_return: ~1101.2697}
