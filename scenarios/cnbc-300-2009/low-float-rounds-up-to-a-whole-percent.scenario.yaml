# All are worth USD 10bn. 5% is out; 5.1% becomes 6%, 7% stays 7%, and 15% stays 15%.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  defaults: {icb_legacy: 9500}
  securities:
    C1..C4: {price: 10, shares: 1bn, free_float: [5%, 5.1%, 7%, 15%]}
then:
  2024-01-08: {constituents: [C2..C4], investability: {C2: 6%, C3: 7%, C4: 15%}}
