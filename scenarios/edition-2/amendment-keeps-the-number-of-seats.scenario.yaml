# At the launch, 45 of 50 equal companies make 90%, so there are 40 seats. A review now would give 30.
given:
  rulebook: global-sector
  launch: 2024-01-08
  defaults: {gcs: 93, shares: 1m}
  securities: {C01..C50: 10}
when:
  2024-01-10: {prices: {C01..C05: 400}}
  2024-01-12:
    amend: {to: {extends: global-sector, real_time: {every_seconds: 15}}, reason: faster feed}
then:
  index: global-sector.tech
  2024-01-10: {constituents: {count: 40}}
  2024-01-12: {constituents: {count: 40}}
