# B and C are a fifth of the index, and leave at zero with their country: 5000 × 0.8.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  defaults: {icb_legacy: 9530}
  securities: {A: 80, B: {price: 10, country: BR}, C: {price: 10, country: BR}}
when:
  2024-01-09:
    country_status: {id: out, country: BR, status: none, exit: zero}
then:
  2024-01-09:
    level: 4000
    decisions: [revalued B appendix-C, revalued C appendix-C, removed B appendix-C because out, removed C appendix-C]
