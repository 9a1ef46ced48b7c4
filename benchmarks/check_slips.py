"""The slips that check_recall.py plants: the right input and the wrong one, as edits of a market."""

from datetime import timedelta
from functools import partial
from operator import mul

import attrs
import numpy as np

from groundrules.application.checks.evidence.surprise import tick_at
from groundrules.domain import facts, index_days
from groundrules.domain.market.closes import Closes

SLIPS = {}
INNOCENT = {}


@attrs.define
class Place:
    """Where a slip goes: a day, and two lines drawn by their weight."""

    chance: object
    day: object
    name: str
    ticker: int
    price: float
    shares: float
    other: str
    other_ticker: int
    other_price: float
    read: object
    """The clean input of a day."""
    tickers: list

    def fact(self, kind, days_later=0, id="planted", **fields):
        day = index_days.shift(self.day, days_later)
        return lambda inputs: (
            inputs.day == day
            and inputs.facts.append(kind(id=id, security=self.name, effective=day, **fields))
        )

    def closes(self, edit, days=1):
        """`edit` changes copies of a day's tickers, prices and volumes, and may return which rows stay."""
        last = index_days.shift(self.day, days - 1)

        def apply(inputs):
            for place, closes in enumerate(inputs.closes if self.day <= inputs.day <= last else ()):
                volumes = np.full(len(closes.prices), np.nan) if closes.volumes is None else closes.volumes
                columns = closes.tickers, closes.prices.copy(), volumes.copy()
                kept = edit(*columns)
                inputs.closes[place] = Closes(
                    closes.day, *(each[slice(None) if kept is None else kept] for each in columns)
                )

        return apply

    def scale(self, factor, days=1000, volume=1.0):
        def edit(tickers, prices, volumes):
            for row in (tickers == self.ticker).nonzero()[0]:
                # A true price is on the market's ticks, and a wrong one is given no tell that it might lack.
                price = prices[row] * factor
                tick = tick_at(prices, price) or (1 if np.all(prices % 1 == 0) else 0.01)
                prices[row] = round(max(round(price / tick), 1) * tick, 2)
            volumes[tickers == self.ticker] *= volume

        return self.closes(edit, days)

    def stop(self, days=1000):
        return self.closes(lambda tickers, *_: tickers != self.ticker, days)

    def copy(self, days_back, part=1.0):
        old = next(
            day.closes[-1]
            for n in range(days_back, 99)
            if (day := self.read(index_days.shift(self.day, -n))).closes
        )

        def edit(tickers, prices, volumes):
            _, here, there = np.intersect1d(
                tickers[: int(len(tickers) * part)], old.tickers, return_indices=True
            )
            prices[here] = old.prices[there]
            volumes[here] = np.nan if old.volumes is None else old.volumes[there]

        return self.closes(edit)


def slip(name, among=SLIPS):
    return lambda make: among.setdefault(name, make)


def only_wrong(name, make):
    SLIPS[name] = lambda at: ([], [make(at)])


def swap_digits(at):
    # Drawn once. An edit runs each time that its day is read, and the levels and the gate must see one close.
    place = at.chance.choice((0, 1))

    def edit(tickers, prices, _):
        (row,) = (tickers == at.ticker).nonzero()[0]
        digits, power = f"{prices[row]:.5e}".split("e")
        digits = list(digits.replace(".", ""))
        digits[place], digits[place + 1] = digits[place + 1], digits[place]
        prices[row] = int("".join(digits)) * 10.0 ** (int(power) - 5)

    return at.closes(edit)


def swap_rows(at):
    def edit(tickers, prices, _):
        rows = np.isin(tickers, (at.ticker, at.other_ticker))
        prices[rows] = prices[rows][::-1]

    return at.closes(edit)


def on_saturday(at):
    friday = at.day = at.day + timedelta(days=4 - at.day.weekday())

    def edit(inputs):
        if inputs.day == friday:
            inputs.closes = []
        elif inputs.day == index_days.shift(friday, 1):
            inputs.closes[:0] = [
                closes._replace(day=friday + timedelta(days=1)) for closes in at.read(friday).closes
            ]

    return edit


def first_rows(part, tickers, *_):
    return np.arange(len(tickers)) < len(tickers) * part


def no_closes(at):
    return lambda inputs: inputs.day == at.day and inputs.closes.clear()


def rates(at, change):
    def edit(inputs):
        if inputs.day == at.day:
            inputs.rates = {day: change(dict(pairs)) for day, pairs in inputs.rates.items()}

    return edit


def one_rate(at, change):
    return rates(at, lambda pairs: pairs | {key: change(pairs[key]) for key in pairs if key == "EUR/USD"})


def count(*factors):
    return lambda at: at.fact(
        at.chance.choice((facts.ShareChange, facts.WeightingChange)),
        shares=max(round(at.shares * at.chance.choice(factors)), 1),
    )


only_wrong("Close with its decimal point moved", lambda at: at.scale(at.chance.choice((10, 0.1)), 1))
only_wrong("Closes in another unit", lambda at: at.scale(at.chance.choice((100, 0.01))))
only_wrong(
    "Close out by 15% to 50%",
    lambda at: at.scale(1 + at.chance.choice((1, -1)) * at.chance.uniform(0.15, 0.5), 1),
)
only_wrong("Close with two digits swapped", swap_digits)
only_wrong("Two lines' closes swapped", swap_rows)
only_wrong("One close missing", lambda at: at.stop(1))
only_wrong(
    "Part of a day missing",
    lambda at: at.closes(partial(first_rows, at.chance.uniform(0.03, 0.95))),
)
only_wrong("A day missing", no_closes)
only_wrong("Yesterday's file again, or part of it", lambda at: at.copy(1, at.chance.choice((1, 1, 0.5))))
only_wrong("An older file again", lambda at: at.copy(at.chance.randint(2, 25)))
only_wrong("Friday dated Saturday", on_saturday)
only_wrong("Rates missing", lambda at: rates(at, lambda _: {}))
only_wrong("Rate inverted", lambda at: one_rate(at, lambda rate: 1 / rate))
only_wrong("Rate mistyped", lambda at: one_rate(at, partial(mul, at.chance.choice((10, 0.1, 1.1, 0.9)))))
only_wrong("Share count in another unit", count(1000, 0.001, 10, 0.1))
only_wrong("Share count doubled or halved", count(2, 0.5))
only_wrong("Float of 1% for 100%", lambda at: at.fact(facts.WeightingChange, investability=0.01))
only_wrong(
    "Split that did not happen", lambda at: at.fact(facts.Split, new=at.chance.choice((2, 3, 10)), held=1)
)


def split(at):
    new, held = at.chance.choice(((2, 1), (3, 1), (3, 2), (4, 1), (5, 1), (10, 1), (1, 5), (1, 10)))
    return at.scale(held / new, volume=new / held), {"new": new, "held": held}


def action(name, kind, terms, wrong=None):
    """`terms` gives the market's move and the fact's fields. `wrong` gives the facts recorded instead."""

    def make(at):
        market, fields = terms(at)
        recorded = wrong(at, fields) if wrong else []
        return [market, at.fact(kind, **fields)], [market, *recorded]

    SLIPS[name] = make


def changed(kind, **changes):
    return lambda at, fields: [
        at.fact(kind, **fields | {name: change(fields) for name, change in changes.items()})
    ]


def twice(kind, again):
    return lambda at, fields: [at.fact(kind, **fields), again(at, fields)]


def payout(low, high):
    def terms(at):
        part = at.chance.uniform(low, high)
        return at.scale(1 - part), {"amount": at.price * part}

    return terms


def bonus(at):
    held = at.chance.choice((1, 2, 3, 4, 5, 10))
    return at.scale(held / (held + 1), volume=1 + 1 / held), {"new": 1, "held": held}


def rights(at):
    held, part = at.chance.choice((1, 2, 3, 4)), at.chance.uniform(0.3, 0.8)
    return at.scale((held + part) / (held + 1)), {"new": 1, "held": held, "price": at.price * part}


def bid(at):
    return at.stop(), {"price": at.price * at.chance.uniform(0.98, 1.3)}


def share_offer(at):
    return at.stop(), {"acquirer": at.other, "new": at.price / at.other_price, "held": 1}


Split, Dividend, Merger = facts.Split, facts.Dividend, facts.Merger
action("Split left out", Split, split)
action("Bonus issue left out", facts.Bonus, bonus)
action("Rights issue left out", facts.Rights, rights)
action("Spin-off or special dividend of 10% to 40% left out", facts.SpecialDividend, payout(0.1, 0.4))
action("Split upside down", Split, split, changed(Split, new=lambda f: f["held"], held=lambda f: f["new"]))
action("Split with the wrong ratio", Split, split, changed(Split, new=lambda f: f["new"] * 2))
action(
    "Split on the wrong day", Split, split, lambda at, f: [at.fact(Split, at.chance.choice((1, 2, 5)), **f)]
)
action(
    "Split twice",
    Split,
    split,
    twice(Split, lambda at, f: at.fact(Split, at.chance.choice((0, 1)), "again", **f)),
)
action(
    "Rights price in another unit",
    facts.Rights,
    rights,
    lambda at, f: [at.fact(facts.Rights, **f | {"price": f["price"] * at.chance.choice((100, 0.01))})],
)
action(
    "Dividend 100 times too large",
    Dividend,
    payout(0.002, 0.03),
    changed(Dividend, amount=lambda f: f["amount"] * 100),
)
action(
    "Dividend 10 times too large",
    Dividend,
    payout(0.002, 0.03),
    changed(Dividend, amount=lambda f: f["amount"] * 10),
)
action(
    "Dividend 100 times too small",
    Dividend,
    payout(0.01, 0.06),
    changed(Dividend, amount=lambda f: f["amount"] / 100),
)
action(
    "Dividend twice, rounded",
    Dividend,
    payout(0.005, 0.05),
    twice(
        Dividend,
        lambda at, f: at.fact(
            at.chance.choice((Dividend, facts.SpecialDividend)),
            0,
            "again",
            amount=float(f"{f['amount']:.2g}"),
        ),
    ),
)
action(
    "Exit price in another unit, or zero",
    Merger,
    bid,
    lambda at, f: [at.fact(Merger, price=f["price"] * at.chance.choice((100, 0.01, 0)))],
)
action(
    "Merger's ratio upside down",
    Merger,
    share_offer,
    changed(Merger, new=lambda f: 1, held=lambda f: f["new"]),
)


@slip("A crash of 10% to 30%", INNOCENT)
def crash(at):
    fall, noise = np.log(1 - at.chance.uniform(0.1, 0.3)), np.random.default_rng(at.chance.getrandbits(32))
    betas = noise.uniform(0.5, 1.5, 100_000)

    def edit(tickers, prices, _):
        prices *= np.exp(fall * betas[tickers])

    def reprice(inputs):
        """The prices in later facts fall with the market."""
        for place, fact in enumerate(inputs.facts if inputs.day > at.day else ()):
            stated = [name for name in ("price", "ex_price") if getattr(fact, name, None)]
            if stated and fact.security in at.tickers:
                factor = np.exp(fall * betas[at.tickers.index(fact.security)])
                inputs.facts[place] = attrs.evolve(
                    fact, **{name: getattr(fact, name) * factor for name in stated}
                )

    return [at.closes(edit, 1000), reprice]


@slip("A fair bid", INNOCENT)
def fair_bid(at):
    market, fields = at.chance.choice((bid, share_offer))(at)
    return [market, at.fact(Merger, **fields)]


@slip("A placing of 5% to 30%", INNOCENT)
def placing(at):
    return [at.fact(facts.ShareChange, shares=round(at.shares * at.chance.uniform(1.05, 1.3)))]


@slip("A suspension of a week", INNOCENT)
def suspension(at):
    return [at.stop(5), at.fact(facts.Suspension), at.fact(facts.Resumption, 5, "back")]


@slip("A split, bonus, rights issue or dividend", INNOCENT)
def right_action(at):
    kind, terms = at.chance.choice(
        (
            (Split, split),
            (facts.Bonus, bonus),
            (facts.Rights, rights),
            (facts.SpecialDividend, payout(0.02, 0.3)),
        )
    )
    market, fields = terms(at)
    return [market, at.fact(kind, **fields)]
