"""Sixty lines that move about 1% a day, on which a test states what truly happened."""

import math
import random
from datetime import date

from groundrules.domain.index_days import index_days

HOLIDAY = date(2024, 5, 27)
DAYS = [day for day in index_days(date(2024, 4, 1), date(2024, 6, 14)) if day != HOLIDAY]
AFTER_THE_HOLIDAY = sum(day < HOLIDAY for day in DAYS)
EX = 45
"""The number of the day on which actions go ex, unless a test says otherwise."""
RATES = [
    {"date": day, "base": "EUR", "quote": "USD", "rate": 1.25 + 0.001 * (number % 4)}
    for number, day in enumerate(DAYS)
]
EURO = RATES[EX - 1]["rate"]
"""What a euro buys on the eve of that day."""
COLUMNS = ["closes", "volumes", "unadjusted", "adjusted for actions", "adjusted for dividends", "adjusted"]
"""What a file has beside its closes. The last four have a range, and a previous close that is so adjusted."""


class NoisyMarket:
    """The lines are L00 to L59. Each has an odd count, and is worth about a sixtieth of the market."""

    def __init__(self, seed=1):
        self._random = random.Random(seed)
        self.securities, self.facts, self.closes = {}, [], {}
        self._formulas, self._tickers = {}, {}
        self._market = [self._random.gauss(0, 0.005) for _ in DAYS]
        for number in range(60):
            price = self._random.uniform(40, 200)
            shares = round(self._random.uniform(0.8, 1.2) * 1e10 / price)
            self.list(f"L{number:02}", price, shares=shares)

    def list(self, name, price, first=0, **row):
        """Give a line closes from a day on, and a row if any column is stated."""
        self.closes[name] = {first: price}
        for day in range(first + 1, len(DAYS)):
            price *= math.exp(self._market[day] + self._random.gauss(0, 0.009))
            self.closes[name][day] = price
        if row:
            self.securities[name] = {"security": name, "currency": "USD", "country": "US", **row}

    def eve(self, name, on=EX):
        """A line's last close before a day."""
        return round(self.closes[name][max(day for day in self.closes[name] if day < on)], 2)

    def shares(self, name):
        return self.securities[name]["shares"]

    def fact(self, kind, name, /, on=EX, **terms):
        """Record a fact, on a numbered day or a date."""
        effective = DAYS[on] if isinstance(on, int) else on
        self.facts.append({"kind": kind, "security": name, "effective": effective, **terms})

    def reprices(self, name, formula, on=EX, *, cause="actions"):
        """Put a line's price through a formula before an open. `cause` may also be `dividends` or `news`."""
        formulas, price = self._formulas.setdefault((name, on), []), self.eve(name, on)
        for _, earlier in formulas:
            price = earlier(price)
        formulas.append((cause, formula))
        for day in self.closes[name]:
            self.closes[name][day] *= formula(price) / price if day >= on else 1

    def moves(self, name, by, on=EX, *, cause="actions"):
        self.reprices(name, lambda price: price * by, on, cause=cause)

    def pays(self, name, part, on=EX, *, under=None):
        """An ordinary dividend of a part of the price."""
        amount = round(self.eve(name, on) * part, 2)
        self.fact("dividend", under or name, on, amount=amount)
        self.reprices(name, lambda price: price - amount, on, cause="dividends")

    def splits(self, name, new, held, on=EX, *, under=None):
        self.fact("split", under or name, on, new=new, held=held)
        self.moves(name, held / new, on)

    def hands_back(self, name, part, kind="special_dividend"):
        amount = round(self.eve(name) * part, 2)
        self.fact(kind, name, amount=amount)
        self.reprices(name, lambda price: price - amount)

    def offers_rights(self, name, new, held, discount):
        offer = round(self.eve(name) * (1 - discount), 2)
        self.fact("rights", name, new=new, held=held, price=offer)
        self.reprices(name, lambda price: min((held * price + new * offer) / (held + new), price))

    def gives_bonus(self, name, new, held):
        self.fact("bonus", name, new=new, held=held)
        self.moves(name, held / (held + new))

    def spins_off(self, name, child, part, held=1, first=EX, **terms):
        worth = round(self.eve(name) * part, 2)
        self.fact("spin_off", name, child=child, new=1, held=held, price=worth * held, **terms)
        self.reprices(name, lambda price: price - worth)
        self.list(child, worth * held * 1.01, first)

    def merges(self, name, acquirer, cash=0, kind="merger"):
        """A fair offer, with a part in cash. Gives the acquirer's count afterwards."""
        rate = round(self.eve(name) * (1 - cash) / self.eve(acquirer), 4)
        self.fact(kind, name, acquirer=acquirer, new=rate, held=1, amount=self.eve(name) * cash or None)
        self.stops(name)
        return round(self.shares(acquirer) + self.shares(name) * rate)

    def stops(self, name, on=EX, until=math.inf):
        """Leave out a line's closes from one day to the day before another."""
        self.closes[name] = {day: close for day, close in self.closes[name].items() if not on <= day < until}

    def renames(self, name, ticker, on=EX):
        self.fact("rename", name, on, ticker=ticker)
        self._tickers[name] = on, ticker

    def ticker(self, name, day):
        since, ticker = self._tickers.get(name, (0, name))
        return ticker if day >= since else name

    def rows(self, columns):
        """The table of prices, with one of `COLUMNS`."""
        rows = []
        for name, closes in self.closes.items():
            last = None
            for day, close in closes.items():
                row = {"date": DAYS[day], "security": self.ticker(name, day), "price": round(close, 2)}
                if columns != "closes":
                    row["volume"] = round(5e7 / close * self._random.uniform(0.7, 1.4))
                if "adjusted" in columns:
                    row |= {"high": round(close * 1.006, 2), "low": round(close * 0.993, 2)}
                    for cause, formula in self._formulas.get((name, day), ()):
                        if cause in columns or (columns == "adjusted" and cause != "news"):
                            last = formula(last)
                    row["previous_close"] = last and round(last, 2)
                rows.append(row)
                last = row["price"]
        return rows

    def record(self, ledger, rows):
        """Record it all with these closes, and launch all-cap on the first day."""
        ledger.record(list(self.securities.values()), rows, RATES, *filter(None, [self.facts]))
        ledger.launch("all-cap", on=DAYS[0])
        return ledger
