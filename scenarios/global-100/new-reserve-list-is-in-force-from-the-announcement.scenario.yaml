# At 25, C115 ranks 97 on 11 March: not enough to join, but first on the new list.
# It was not on the old one, and it fills a vacancy before the review takes effect.
given:
  rulebook: global-100
  launch: 2024-01-08
  securities:
    C1..C120:  # priced from 120 down to 1, so C90 is at 31, C100 at 21 and C110 at 11
when:
  2024-03-11: {prices: {C115: 25}}
  2024-03-14: {deletion C1: {}}
then:
  2024-03-08: {reserve: [C101..C106]}
  2024-03-11: {reserve: [C115, C101..C105]}
  2024-03-14: {decisions: [removed C1 6.1.1, added C115 6.1.2]}
