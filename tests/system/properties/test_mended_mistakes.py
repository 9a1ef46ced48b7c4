"""Random mistakes, each mended, leave the levels of a ledger that never had them, bit for bit."""

import random
from contextlib import suppress
from datetime import date
from functools import cache

from hypothesis import given, settings
from hypothesis import strategies as st

from groundrules import CalculationError
from support.markets.wild_markets import DAYS, LAUNCH, WildMarket, everything_published, launch_all, rulebook
from support.unchecked_ledger import UncheckedLedger

RULEBOOKS = ("all-cap", "global-100", "global-sector")


@cache
def truth(seed):
    market = WildMarket(seed, companies=10, facts=25, days=DAYS[:30])
    with market.calculate(RULEBOOKS) as ledger:
        return market, everything_published(ledger)


class Mistakes:
    """Each method makes a mistake, and gives the function that mends it."""

    def __init__(self, ledger, market, chance):
        self.ledger, self.market, self.chance = ledger, market, chance

    def undoing(self, made):
        return lambda: self.ledger.undo(made.entry, reason="mended")

    def either(self, made, mend):
        return self.chance.choice((self.undoing(made), mend))

    def wrong_value(self):
        table, column = self.chance.choice((("prices", "price"), ("rates", "rate"), ("securities", "shares")))
        rows = self.chance.sample(getattr(self.market, table), 3)
        made = self.ledger.record([row | {column: row[column] * 10} for row in rows], correct="a mistake")
        return self.either(made, lambda: self.ledger.record(rows, correct="mended"))

    def wrong_day(self):
        fact = self.chance.choice([fact for fact in self.market.events if "until" not in fact])
        made = self.ledger.record([fact | {"effective": self.chance.choice(DAYS)}], correct="a mistake")
        return self.undoing(made) if made.entry else lambda: None

    def needless_fact(self):
        name, security = f"X{self.ledger.position}", self.chance.choice(self.market.ids)
        day = self.chance.choice([date(2023, 11, 6), *DAYS])
        made = self.ledger.event("split", security, id=name, effective=day, new=3, held=1)
        return self.either(made, lambda: self.ledger.cancel(name, reason="mended"))

    def needless_cancellation(self):
        fact = self.chance.choice(self.market.events)
        made = self.ledger.cancel(fact["id"], reason="a mistake")
        return self.either(made, lambda: self.ledger.record([fact], correct="mended"))

    def lost_day(self):
        day = self.chance.choice(self.market.days[3:])
        made = self.ledger.cancel(f"prices:{day}", reason="a mistake")
        return self.either(made, lambda: self.ledger.record(self.market.prices))

    def stray_close(self):
        day = self.chance.choice((date(2024, 1, 8), date(2024, 4, 9)))
        made = self.ledger.record([{"date": day, "security": self.market.ids[0], "price": 5}])
        return self.either(made, lambda: self.ledger.cancel(f"prices:{day}", reason="mended"))

    def wrong_file(self):
        name = f"T{self.ledger.position}"
        return self.undoing(
            self.ledger.record(
                [self.market.securities[0] | {"security": name, "company": name, "shares": 10**9}],
                [{"date": day, "security": name, "price": 99, "volume": 10**8} for day in self.market.days],
                [{"kind": "dividend", "security": name, "effective": DAYS[9], "amount": 2}],
                [{"country": "GB", "withholding": 0.5}, {"country": "US", "withholding": 0.1}],
                correct="a mistake",
            )
        )

    def wrong_amendment(self):
        day = self.chance.choice(DAYS[4:25])
        made = self.ledger.amend("all-cap", to=rulebook("global-100"), on=day, reason="a mistake")
        return lambda: self.ledger.cancel(made.id, reason="mended")

    def wrong_launch(self):
        self.ledger.cancel("launch:global-100", reason="a mistake")
        self.ledger.launch(rulebook("all-cap"), as_="global-100", on=self.chance.choice(DAYS[1:9]), base=7)

        def mend():
            self.ledger.cancel("launch:global-100", reason="mended")
            self.ledger.launch(rulebook("global-100"), on=LAUNCH)

        return mend


KINDS = [name for name in vars(Mistakes) if name.startswith(("wrong", "needless", "lost", "stray"))]


@settings(max_examples=12)
@given(st.integers(0, 2), st.lists(st.sampled_from(KINDS), min_size=1, max_size=4), st.integers(0, 10**6))
def test_mended_mistakes_leave_no_trace(seed, kinds, luck):
    (market, expected), chance = truth(seed), random.Random(luck)
    with UncheckedLedger(":memory:", by="desk") as ledger:

        def perhaps_publish():
            if chance.random() < 0.7:
                with suppress(CalculationError):
                    ledger.run(restate="as believed")
                believed.append((ledger.position, ledger.levels()))

        ledger.record(*filter(None, market.tables()))
        launch_all(ledger, RULEBOOKS)
        mistakes, believed = Mistakes(ledger, market, chance), []
        for kind in kinds:
            perhaps_publish()
            mend = getattr(mistakes, kind)()
            # Some are mended only after another mistake has been made, and before that one is.
            other = mistakes.needless_fact() if kind != "wrong_launch" and chance.random() < 0.3 else None
            perhaps_publish()
            mend()
            if other:
                perhaps_publish()
                other()
        ledger.run(restate="all is mended")
        assert everything_published(ledger) == expected
        assert [(position, ledger.levels(known_at=position)) for position, _ in believed] == believed
        ledger.verify()
