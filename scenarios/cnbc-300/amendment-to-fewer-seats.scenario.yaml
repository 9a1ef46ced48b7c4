# One seat a supersector leaves T1 alone: 3,000 / 5000.
given:
  rulebook: cnbc-300
  launch: 2024-01-08
  defaults: {icb: 1010}
  securities: {T1..T3: {}}
when:
  2024-01-10:
    amend: {to: {extends: cnbc-300, selection: {seats: 1, total: 20}}, reason: A smaller index}
then:
  2024-01-10: {decisions: [removed T2..T3 2.6.1], level: 5000, divisor: 0.6}
