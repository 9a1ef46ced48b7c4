# Neither waits for a threshold or a quarter: 5 more shares are only 0.5%.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  defaults: {icb_legacy: 9500}
  securities: {A: 60, B: 40}
when:
  2024-01-09:
    bonus A: {new: 1, held: 200}
    weighting_change B: {shares: 1005}
then:
  2024-01-09: {decisions: [bonus A 4.5.2, shares B 4.5.4], shares: {A: 1005, B: 1005}, divisor: 20.04}
