# Poland is emerging and Greece developed here, so only P takes an emerging place.
# Saudi Arabia is in neither list.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  defaults: {icb_legacy: 9500}
  securities:
    T1..T14: 50
    P: {price: 10, country: PL}
    G: {price: 10, country: GR}
    X: {price: 90, country: SA}
then:
  2024-01-08: {constituents: [T1..T14, P]}
