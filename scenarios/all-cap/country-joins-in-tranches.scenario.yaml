# Vietnam joins with a quarter of V's investable shares, and then with all: 10,000 + 40,000 × 25% × 16% = 11,600.
# The float screen sees the float of 16%, not the 4% that the index holds.
given: {rulebook: all-cap, launch: 2024-01-08, securities: {A: 10, V: {price: 40, country: VN, free_float: 16%}}}
when:
  2024-01-09: {country_status: {id: first, country: VN, status: emerging, fraction: 25%}}
  2024-01-10: {country_status: {country: VN, status: none, parent: geis-2009}}
  2024-03-20: {country_status: {id: rest, country: VN, status: emerging}}
then:
  2024-01-09: {divisor: 11.6, investability: {V: 4%}, decisions: [added V country-status because first]}
  2024-01-10..2024-03-19: {decisions: none}
  2024-03-20: {level: 1000, divisor: 16.4, decisions: [investability V country-status because rest]}
