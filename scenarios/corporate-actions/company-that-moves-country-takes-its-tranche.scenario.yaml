# Korea counts at a half. A moves there, and takes 5,000 out of the 20,000.
given: {rulebook: all-cap, launch: 2024-01-08, securities: {A: 10, B: 10}}
when:
  2024-01-09: {country_status: {country: KR, status: developed, fraction: 0.5}}
  2024-01-10: {reclassification A: {country: KR}}
then:
  2024-01-10: {level: 1000, divisor: 15, investability: {A: 0.5}}
