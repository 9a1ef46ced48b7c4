# The largest three of Germany, none above 40%. Of 60 + 30 + 10, G1 is held to 40%, which lifts G2 to 45%.
# So G2 is held too, and G3 has the other 20%.
given:
  rulebook:
    extends: all-cap
    id: german-3
    countries: [DE]
    selection: {policy: largest, seats: 3}
    capping: {policy: flat, limit: 40%}
  launch: 2024-01-08
  securities:
    G1..G4: {country: DE, price: [60, 30, 10, 5]}
    A: 100
then:
  2024-01-08: {weights: {G1: 40%, G2: 40%, G3: 20%}, capping: {G1: 1/3, G2: 2/3, G3: 1}}
