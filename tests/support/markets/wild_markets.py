"""Tiny seeded markets in which everything happens, often on the same day, under rulebooks shrunk to fit."""

import random
from datetime import date, timedelta
from functools import cache

import attrs

from groundrules import CalculationError
from groundrules.adapters.rulebooks.loading import rulebook_from
from groundrules.domain import index_days
from support.unchecked_ledger import UncheckedLedger

DAYS = list(index_days.index_days(date(2024, 2, 12), date(2024, 4, 5)))
LAUNCH = DAYS[2]
TRADES = [("1010", "9500", "97"), ("3010", "8300", "81"), ("6010", "0500", "07"), ("9999", "8985", "99")]
COUNTRIES = [("US", "USD")] * 4 + [("GB", "GBX"), ("DE", "EUR"), ("BR", "USD"), ("GR", "EUR")]
CNBC = {
    "selection": {"seats": 2, "total": 8},
    "review": {"months": [3]},
    "challengers": {"group_change": {"rank": 2}, "child": {"rank": 2}, "fast_entry": {"rank": 1}},
}
SHRUNK = {
    "all-cap": {},
    "bbc-30": {"review": {"months": [3]}},
    "cnbc-300": CNBC,
    "cnbc-300-2009": CNBC,
    "global-100": {
        "selection": {"seats": 6, "join_rank": 4, "stay_rank": 8, "reserve": 2},
        "challengers": {"newly_eligible": {"rank": 4}},
    },
    "global-sector": {
        "selection": {"seats": 5, "steps": [{"up_to": 3, "seats": 4}]},
        # This is a flat limit, but `stepped` lets a sector launch with too few constituents to meet it.
        "capping": {"limit": 0.35, "large_total": 1, "steps": [], "rest": 0.35},
    },
}
LIMITS = [{"by": "country", "limit": 0.55}, {"by": "icb", "digits": 2, "limit": 0.5}]
WEIGHTED = {
    "equal": {"extends": "cnbc-300", **CNBC, "weighting": {"policy": "equal"}},
    "equal-companies": {"extends": "global-100", **SHRUNK["global-100"], "weighting": {"policy": "equal"}},
    "equal-groups": {
        "extends": "global-sector",
        **SHRUNK["global-sector"],
        "capping": False,
        "weighting": {"policy": "equal"},
    },
    "price": {"extends": "all-cap", "weighting": {"policy": "price"}},
    "supplied": {"extends": "all-cap", "weighting": {"policy": "supplied"}},
    "limited": {
        "extends": "all-cap",
        "review": {"months": [3], "ranked_at": "month-end-before"},
        "capping": {"policy": "flat", "limit": 0.15, "group_limits": LIMITS},
    },
}
"""A rulebook for each weighting policy. `supplied` takes `WildMarket.weights`."""
DESIGNED = {
    "screened": {
        "calendar": "US",
        "screens": [{"field": "score", "at_least": 0, "to_stay": -1}, {"field": "icb", "none_of": ["99"]}],
        "selection": {"policy": "all"},
        "review": {"months": [3], "ranked_at": {"sessions": -8}, "weighted_at": {"day": "second-friday"}},
        "weighting": {"policy": "equal", "rights": "subscribe"},
        "capping": {"policy": "flat", "limit": 0.3, "group_limits": [{"by": "country", "limit": 0.6}]},
        "total_return": {"policy": "ex-date-close"},
    },
    "concentrated": {
        "parent": "geis-2023",
        "calendar": "US",
        "unit": "company",
        "screens": [{"field": "traded_value_1m", "at_least": 1e7}],
        "selection": {"policy": "buffered", "seats": 10, "join_rank": 8, "stay_rank": 12, "reserve": 2},
        "review": {
            "months": [3],
            "implemented_at": {"day": "last-session", "sessions": -3},
            "ranked_at": {"sessions": -6},
            "weighted_at": {"sessions": -3},
        },
        "capping": {"policy": "concentration", "limit": 0.2, "large": 0.11, "large_total": 0.35},
    },
    "ranked": {
        "selection": {"policy": "largest", "seats": 8, "rank_by": "score", "ascending": True},
        "review": {"months": [3], "reweighting_months": [4], "implemented_at": {"day": "first-monday"}}
        | {"ranked_at": {"sessions": -4}, "weighted_at": {"sessions": -2}},
        "weighting": {"policy": "proportional", "by": ["investable_cap", "quality"]},
        "capping": {"policy": "flat", "limit": 0.2, "floor": 0.08},
    },
}
"""Rulebooks with calendars, reference closes, screens and limits. They need `WildMarket.design_tables`."""


@cache
def rulebook(name):
    keys = WEIGHTED.get(name) or DESIGNED.get(name) or {"extends": name, **SHRUNK[name]}
    return rulebook_from({"id": name, **keys}, name)


def codes(chance):
    return dict(zip(("icb", "icb_legacy", "gcs"), chance.choices(TRADES, (5, 5, 2, 1))[0], strict=True))


class WildMarket:
    def __init__(self, seed, companies=26, facts=110, days=DAYS):
        self.chance = chance = random.Random(seed)
        self.days, self.securities, self.children = days, [], []
        for number in range(companies):
            country, currency = chance.choice(COUNTRIES)
            company = {"company": f"C{number}", "country": country, "currency": currency, **codes(chance)}
            for line in "ABC"[: chance.choice((1, 1, 1, 2, 3))]:
                self.securities.append(
                    company
                    | {"security": f"{line}{number}", "shares": chance.randrange(1, 40) * 10**7}
                    | chance.choice(({}, {}, {"free_float": chance.choice((0.04, 0.12, 0.33, 0.8))}))
                    | chance.choice(({},) * 6 + ({"universes": "none"}, {"joined": chance.choice(days)}))
                )
        self.ids = [row["security"] for row in self.securities]
        self._may_merge = [row["security"] for row in self.securities if "joined" not in row]
        self.events = [self.fact(f"F{number}") for number in range(facts)]
        self.prices = [row for name in self.ids + self.children for row in self._walk(name)]
        self.rates = [
            {"date": day, "base": base, "quote": "USD", "rate": round(rate * chance.uniform(0.98, 1.02), 4)}
            for day in days
            for base, rate in (("EUR", 1.1), ("GBP", 1.3))
            if day == days[0] or chance.random() < 0.8
        ]
        self.rates += [
            {
                **row,
                "rate": round(row["rate"] * 1.003, 4),
                "fixing": chance.choice(("wm-reuters", "closing-spot")),
            }
            for row in self.rates
            if chance.random() < 0.5
        ]
        self.weights = [row for day in (LAUNCH, *days[7::11]) for row in self._weights_on(day)]
        self.withholding = [{"country": "US", "withholding": 0.3}]
        # Drawn apart, so that the rest of a seed's market does not depend on them.
        self.design_tables = self._closures_and_fields(random.Random(seed))

    def _closures_and_fields(self, chance):
        closures = [
            {"id": f"shut-{day}", "kind": "market_closure", "country": "US", "effective": day}
            for day in chance.sample(self.days[4:-2:2], 4)
        ]
        fields = [
            {"effective": day, "security": name, "field": field, "value": chance.randrange(low, 9)}
            for day in (self.days[0], self.days[8])
            for field, low in (("score", -3), ("quality", 1))
            for name in self.ids
            if chance.random() < 0.9
        ]
        return closures, fields

    def _weights_on(self, day):
        ended = {
            fact["security"]
            for fact in self.events
            if fact["kind"] == "merger" or (fact["kind"] == "suspension" and fact["effective"] <= LAUNCH)
        }
        priced = sorted(
            {row["security"] for row in self.prices if row["date"] < LAUNCH} & {*self.ids} - ended
        )
        for security in self.chance.sample(priced, min(len(priced), 9)):
            yield {
                "index": "supplied",
                "effective": day,
                "security": security,
                "weight": self.chance.randrange(1, 22),
            }

    def _walk(self, name):
        price = self.chance.uniform(40, 160)
        for day in self.days[self.chance.choice((0, 0, 0, 0, 9)) :]:
            price *= self.chance.uniform(0.93, 1.07)
            if day == self.days[-1] or self.chance.random() < 0.9:
                on_saturday = day.weekday() == 4 and day != self.days[-1] and self.chance.random() < 0.05
                dated = day + timedelta(days=on_saturday)
                volume = self.chance.choice((10**7,) * 5 + (0,))
                yield {"date": dated, "security": name, "price": round(price, 2), "volume": volume}

    def fact(self, identity):
        chance = self.chance
        security, other = chance.sample(self.ids, 2)
        day = chance.choice(self.days[1::3] if chance.random() < 0.5 else self.days[1:])
        child, country = f"K{len(self.children)}", chance.choice(("BR", "DE", "GR"))
        status = {"country": country, "parent": chance.choice((None, "geis-2009"))}
        board = {"reason": "test", "approved_by": "board"}
        index = chance.choice(list(SHRUNK))
        kind, fields = chance.choice(
            [
                ("addition", {"price": 90}),
                ("fast_entry", {"price": 150}),
                ("dividend", {"amount": 1.5, "currency": chance.choice((None, "EUR"))}),
                ("special_dividend", {"amount": 3}),
                ("spin_off", {"child": child, "new": 1, "held": 4, "price": 20}),
                ("spin_off", {"child": child, "new": 3, "held": 1, "price": 7, **codes(chance)}),
                ("rights", {"new": 1, "held": 3, "price": 70}),
                ("buyback", {"fraction": 0.1, "price": 50}),
                ("bonus", {"new": 1, "held": 7}),
                ("split", {"new": 3, "held": 2}),
                ("merger", {"acquirer": other, "new": 2, "held": 3}),
                ("merger", {"price": chance.choice((0, 120))}),
                ("share_change", {"shares": chance.randrange(1, 40) * 10**7}),
                ("free_float_change", {"free_float": chance.choice((0.03, 0.1, 0.45, 1))}),
                ("weighting_change", {"investability": 0.6}),
                ("reclassification", codes(chance)),
                ("reclassification", {"country": chance.choice(COUNTRIES)[0]}),
                ("suspension", {"exit": chance.choice(("zero", "last"))}),
                ("resumption", {}),
                (
                    "deletion",
                    {"universes": chance.choice((None, "multinational")), "price": chance.choice((None, 5))},
                ),
                ("rename", {"name": f"Name {identity}"}),
                (
                    "exception",
                    {"action": "exclude", "index": index, "until": day + timedelta(days=9), **board},
                ),
                ("exception", {"action": "retain", **board}),
                ("exception", {"action": "retain", "until": day + timedelta(days=6), **board}),
                ("split", {"new": 2, "held": 1, "ex_price": 51}),
                ("price_adjustment", {"ex_price": 88}),
                ("rights", {"new": 1, "held": 5, "price": 0.6, "currency": "GBP"}),
                ("merger", {"acquirer": other, "new": 1, "held": 2, "amount": 30}),
                ("redenomination", {"currency": chance.choice(("EUR", "USD", "GBP"))}),
                ("country_status", {**status, "status": "developed", "fraction": chance.choice((None, 0.5))}),
                ("country_status", {**status, "status": chance.choice(("emerging", "none")), "exit": "zero"}),
                ("market_closure", {"country": country}),
            ]
        )
        if kind == "merger":
            security = chance.choice([name for name in self._may_merge if name != other])
        if kind == "spin_off":
            self.children.append(child)
        if kind in ("country_status", "market_closure"):
            security = None
        if day.weekday() == 0 and chance.random() < 0.3:
            day -= timedelta(days=1)
        return {"id": identity, "kind": kind, "security": security, "effective": day, **fields}

    def tables(self):
        return self.securities, self.events, self.rates, self.withholding, self.prices

    def calculate(self, rulebooks=tuple(SHRUNK)):
        """A ledger that had everything from the start. Impossible facts are dropped from the market."""
        ledger = UncheckedLedger(":memory:", by="test")
        ledger.record(*filter(None, self.tables()), *[self.weights] * ("supplied" in rulebooks))
        if DESIGNED.keys() & set(rulebooks):
            ledger.record(*self.design_tables)
        while True:
            try:
                launch_all(ledger, rulebooks)
                ledger.run(restate="an impossible fact was cancelled")
                return ledger
            except CalculationError as error:
                identity = impossible_fact(error)
                ledger.cancel(identity, reason="impossible")
                self.events = [fact for fact in self.events if fact["id"] != identity]


def impossible_fact(error):
    for cure in error.cures:
        if cure.verb == "cancel":
            return cure.arguments["event_id"]
    raise error


def launch_all(ledger, rulebooks=tuple(SHRUNK)):
    for name in rulebooks:
        ledger.launch(rulebook(name), on=LAUNCH)


def everything_published(ledger, known_at=None):
    states = [
        attrs.evolve(ledger.show(row.index, known_at=known_at), restated=0, doubts=None, note=None)
        for row in ledger.indices(known_at=known_at)
        if row.constituents
    ]
    # A doubt depends on what had arrived when its day went out.
    levels = [attrs.evolve(row, restated=0, doubts=None) for row in ledger.levels(known_at=known_at)]
    return levels, ledger.changes(known_at=known_at), states
