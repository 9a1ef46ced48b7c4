"""A market small enough to value by hand, with an index that publishes every 15 seconds.

AAA  500,000 shares × USD 100              = USD 50m
BBB  600,000 shares × EUR 40 × 1.25        = USD 30m
CCC  1,000,000 shares × GBX 1,000 × 0.02   = USD 20m

That is USD 100m at a level of 1000, so one point is USD 100,000, and USD 1 on AAA is 5 points.
"""

from datetime import datetime

from pytest import approx

from groundrules.adapters.rulebooks.loading import rulebook_from
from groundrules.application.real_time.verification import live_faults

EVE, DAY = "2024-07-08", "2024-07-09"
SECURITIES = [
    {"security": "AAA", "currency": "USD", "country": "US", "shares": 500_000},
    {"security": "BBB", "currency": "EUR", "country": "DE", "shares": 600_000},
    {"security": "CCC", "currency": "GBX", "country": "GB", "shares": 1_000_000},
]


def closes(day, aaa=100, bbb=40, ccc=1000):
    prices = {"AAA": aaa, "BBB": bbb, "CCC": ccc}
    return [{"date": day, "security": security, "price": price} for security, price in prices.items()]


def launch(ledger, name="trio", every_seconds=15, currency=None):
    keys = {"extends": "all-cap", "id": name, "real_time": {"every_seconds": every_seconds}}
    ledger.launch(rulebook_from(keys, "test"), on=EVE, currency=currency)


def start(ledger):
    # They are quoted for the whole week, or a later close would be held for its old rates.
    rates = [
        {"date": f"2024-07-{day:02}", "base": base, "quote": "USD", "rate": value}
        for day in range(8, 13)
        for base, value in (("EUR", 1.25), ("GBP", 2.0))
    ]
    ledger.record(SECURITIES, closes(EVE), rates)
    launch(ledger)
    return ledger


def at(clock, day=DAY):
    return f"{day}T{clock}+00:00"


def instant(clock, day=DAY):
    return datetime.fromisoformat(at(clock, day))


def tick(clock, security, price, day=DAY):
    return {"time": at(clock, day), "security": security, "price": price}


def rate(clock, pair, value):
    return {"time": at(clock), "base": pair[:3], "quote": pair[4:], "rate": value}


def firm(clock):
    """Every line ticks at its opening price."""
    return [tick(clock, "AAA", 100), tick(clock, "BBB", 40), tick(clock, "CCC", 1000)]


def brief(values):
    return [(f"{value.time:%H:%M:%S}", approx(value.level, rel=1e-12), value.status) for value in values]


def replay(ledger, ticks):
    """The values published, once they have been verified."""
    values = ledger.live(ticks, replay=True).values
    assert faults(ledger) == []
    return brief(values)


def faults(ledger):
    known = ledger._known()
    return list(live_faults(known.store, known))
