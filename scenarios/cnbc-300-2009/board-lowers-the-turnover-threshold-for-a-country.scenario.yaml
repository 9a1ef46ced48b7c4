# 10 a day on 100,000 shares is 0.21% to 0.23% a month: five failures at 0.5%, and none at Japan's 0.2%.
given:
  rulebook: cnbc-300-2009
  launch: 2024-01-08
  defaults: {icb_legacy: 9500}
  securities:
    J: {price: 10, shares: 100k, country: JP}
    U: {price: 10, shares: 100k}
when:
  2023-10-02..2024-02-29: {volumes: {J: 10, U: 10}}
  2024-03-01:
    exception: {action: liquidity, country: JP, fraction: 0.2%, reason: A quiet market, approved_by: Board}
then:
  2024-03-18: {decisions: [removed U 4.6.1], constituents: [J]}
