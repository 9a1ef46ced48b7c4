# A bank's code starts with 30. B's controversy is ended before March, and a line with none passes.
# D moves to another exchange.
given:
  rulebook:
    screens:
      - {field: icb, none_of: [30]}
      - {field: controversy, none_of: [severe], missing: pass}
      - {field: exchange, one_of: [XNYS]}
    selection: {policy: all}
    review: {months: [3]}
  launch: 2024-01-08
  defaults: {icb: 1010, exchange: XNYS}
  securities: {A: 10, B: 10, C: 10, D: 10, BANK: {price: 10, icb: 3010}}
  fields: {controversy: {A: mild, B: Severe, D: mild}}
when:
  2024-02-01:
    fields: {controversy: {B: none}}
    rename D: {exchange: XNAS}
then:
  2024-01-08: {constituents: [A, C, D]}
  2024-03-18: {constituents: [A, B, C]}
