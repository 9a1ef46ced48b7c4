# Poland is developed and Greece emerging here, so only G takes an emerging place.
# Russia is in neither list.
given:
  rulebook: cnbc-300
  launch: 2024-01-08
  defaults: {icb: 1010}
  securities:
    T1..T14: 50
    P: {price: 10, country: PL}
    G: {price: 10, country: GR}
    X: {price: 90, country: RU}
then:
  2024-01-08: {constituents: [T1..T14, G]}
