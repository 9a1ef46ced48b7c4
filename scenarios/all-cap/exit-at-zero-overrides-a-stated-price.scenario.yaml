# B's bid of 25 does not count, since its country leaves at zero that day.
given: {rulebook: all-cap, launch: 2024-01-08, securities: {A: 80, B: {price: 20, country: BR}}}
when:
  2024-01-09: {merger B: {price: 25}, country_status: {country: BR, status: none, exit: zero}}
then:
  2024-01-09: {level: 800}
