# Groups are supersectors, so A may move to Brazil. Vietnam is in neither list.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  defaults: {icb_legacy: 9500}
  securities: {A: 60, B: 40}
when:
  2024-01-09:
    reclassification A: {country: BR}
    reclassification B: {country: VN}
then:
  2024-01-09: {constituents: [A], level: 5000, divisor: 12}
