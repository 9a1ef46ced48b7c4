# With 1bn shares, D1 is worth exactly 5bn and D2 5.01bn. In Brazil the bar is 2.5bn.
# D2 falls to 5bn, and the quarterly update screens it out.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  defaults: {icb_legacy: 9500}
  securities:
    D1..D2: {shares: 1bn, free_float: 15%, price: [5, 5.01]}
    E1..E2: {shares: 1bn, free_float: 15%, price: [2.5, 2.51], country: BR}
when:
  2024-02-01: {prices: {D2: 5}}
then:
  2024-03-15: {constituents: [D2, E2]}
  2024-03-18: {decisions: [removed D2 4.3.4]}
