"""A small market for the operator's tests: six lines whose closes wobble by up to 1% around a round price."""

import shlex
from datetime import date, timedelta

from click.testing import CliRunner

from groundrules.adapters.cli.main import program

# Sixty weekdays from Monday 1 April 2024. The last is 21 June, the day before a quarterly update.
DAYS = [date(2024, 4, 1) + timedelta(days=n) for n in range(82) if n % 7 < 5]
PRICES = {"AAA": 100, "BBB": 50, "CCC": 20, "DDD": 10, "EEE": 10, "FFF": 10}
SHARES = 100_000_000


def securities(**changes):
    plain = {
        "currency": "USD",
        "country": "US",
        "shares": SHARES,
        "icb": "1010",
        "icb_legacy": "9500",
        "gcs": "97",
    }
    return [{"security": name, **plain, **changes.get(name, {})} for name in PRICES]


def prices(factor=lambda name, day: 1, days=range(30), volume=None, wobble=0.01):
    """`factor` scales a close on a numbered day, or gives None for no close. Each third day is round."""
    return [
        {
            "date": DAYS[day],
            "security": name,
            "price": round(base * factor(name, day) * (1 + wobble * ((day + 1) % 3 - 1)), 8),
            **({"volume": volume(name, day)} if volume else {}),
        }
        for day in days
        for name, base in PRICES.items()
        if factor(name, day) is not None
    ]


def step(by, on=15, security="AAA"):
    return lambda name, day: by if name == security and day >= on else 1


def fact(kind, on=15, security="AAA", **fields):
    return {"kind": kind, "security": security, "effective": DAYS[on], **fields}


def cli(db, command):
    words = shlex.split(command) if isinstance(command, str) else command
    return CliRunner().invoke(program, ["--db", str(db), *words], catch_exceptions=False)
