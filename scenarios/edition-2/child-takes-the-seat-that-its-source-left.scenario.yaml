# P moves out of every sector on the day that it spins off S, so S takes the seat at once and U never enters.
given:
  rulebook: {extends: global-sector, capping: false, selection: {seats: 3, steps: [{up_to: 35, seats: 2}]}}
  launch: 2024-01-08
  defaults: {gcs: 93, shares: 1m}
  securities: {P: 100, T: 50, U: 10}
when:
  2024-01-17:
    spin_off P: {child: S, new: 1, held: 1, price: 95, gcs: 93}
    reclassification P: {gcs: 04}
    prices: {S: 95, P: 5}
  2024-01-22: {prices: {T: 50}}
then:
  index: global-sector.tech
  2024-01-17..2024-01-22: {decisions: [added S 6.4.4, removed P 6.5.1]}
