# Each trades 20 days × 1 share = 0.2% a month from January to June: below 0.5%, but above the board's 0.1%.
# By June five months have failed. The exception for the US has lapsed by then, and Canada's has not.
given:
  rulebook: {extends: all-cap, parent: geis-2009}
  launch: 2024-01-02
  defaults: {shares: 10k}
  securities: {A: 10, B: {price: 10, country: CA}}
when:
  2024-01-02..2024-06-03: {volumes: {A: 1, B: 1}}
  2024-01-03:
    exception:
      - {action: liquidity, country: US, fraction: 0.1%, until: 2024-06-21, reason: Thin, approved_by: Board}
      - {action: liquidity, country: CA, fraction: 0.1%, until: 2024-06-24, reason: Thin, approved_by: Board}
then:
  2024-06-21: {constituents: [A, B]}
  2024-06-24: {constituents: [B]}
