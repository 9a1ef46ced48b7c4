# N brings 25,000 and takes it away again. No review is waited for.
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities:  # 1,000 shares each: a value of 100,000, and a divisor of 100
    A: 60
    B: 40
    N: {price: 25, universes: none}
when:
  2024-01-09: {addition N: {id: in}}
  2024-01-11: {deletion N: {id: out}}
then:
  2024-01-09: {divisor: 125, decisions: [added N eligible because in]}
  2024-01-11: {divisor: 100, decisions: [removed N not-eligible because out]}
