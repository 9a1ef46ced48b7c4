# A bank cannot take a technology seat.
given:
  rulebook: {extends: cnbc-300, selection: {seats: 1, total: 20}}
  launch: 2024-01-08
  securities: {T: {price: 30, icb: 1010}, B1: {price: 20, icb: 3010}, B2: {price: 10, icb: 3010}}
when:
  2024-01-10: {exception B2: {action: include, index: cnbc-300, replaces: T, reason: Asked, approved_by: Board}}
then: {refused: lie in different groups}
