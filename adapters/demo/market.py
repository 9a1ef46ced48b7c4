"""An invented market whose prices agree with its corporate actions."""

from __future__ import annotations

import random
from collections.abc import Callable
from datetime import date
from itertools import islice
from typing import Any

import attrs
import numpy as np

from groundrules.application.journal.batch import Batch, Quotes
from groundrules.domain import index_days
from groundrules.domain.arrays import Floats
from ..files.readers.batch import read_rows
from .companies import COUNTRIES, PER_DOLLAR, TRADES, CompanyMaker, codes_of

Row = dict[str, Any]
IsShut = Callable[[Row, date], bool]
_DAYS_PER_YEAR, _DAYS_PER_QUARTER = 260, 65
_QUIET_START = 3
"""A line has no fact in its first days, so that it has closes before anything happens to it."""


@attrs.frozen
class InventedMarket:
    """A whole market over some index days: its securities, facts, rates and closes."""

    days: list[date]
    securities: list[Row]
    events: list[Row]
    rates: list[Row]
    withholding: list[Row]
    tickers: list[str]
    prices: Floats
    """A row for each ticker and a column for each day. NaN where it did not trade."""
    volumes: Floats

    def price_rows(self) -> list[Row]:
        """The closes as rows of the prices table, by day."""
        days, lines = (~np.isnan(self.prices.T)).nonzero()
        figures = self.prices[lines, days].tolist(), self.volumes[lines, days].tolist()
        return [
            {"date": self.days[day], "security": self.tickers[line], "price": price, "volume": volume}
            for day, line, price, volume in zip(days.tolist(), lines.tolist(), *figures, strict=True)
        ]

    def tables(self) -> list[list[Row]]:
        """Everything, as `Ledger.record` takes it."""
        return [self.securities, self.events, self.rates, self.withholding, self.price_rows()]

    def between(self, first: date, last: date) -> InventedMarket:
        """The same market with the closes and rates of only these days."""
        kept = slice(self.days.index(first), self.days.index(last) + 1)
        rates = [row for row in self.rates if first <= row["date"] <= last]
        return attrs.evolve(
            self,
            days=self.days[kept],
            rates=rates,
            prices=self.prices[:, kept],
            volumes=self.volumes[:, kept],
        )

    def batch(self, source: str = "the invented market") -> Batch:
        """The same as `tables`, without making a row of each price."""
        days, lines = (~np.isnan(self.prices.T)).nonzero()
        ordinals = np.array([day.toordinal() for day in self.days], np.int32)
        prices = Quotes(
            source,
            self.tickers,
            lines.astype(np.int32),
            ordinals[days],
            self.prices[lines, days],
            np.arange(len(lines), dtype=np.int32),
            self.volumes[lines, days],
        )
        return Batch(
            securities=read_rows(self.securities).securities,
            facts=read_rows(self.events).facts,
            withholding=read_rows(self.withholding).withholding,
            prices=[prices],
            rates=read_rows(self.rates).rates,
            sources=[prices.source],
        )


def invent(
    *,
    seed: int = 1,
    companies: int = 900,
    days: int = 300,
    start: date = date(2024, 1, 2),
    pace: float = 1.0,
    is_shut: IsShut | None = None,
) -> InventedMarket:
    """A seeded market. At a `pace` of 1, some 5% of companies merge or list each year.

    `is_shut` says whether a security's exchange is shut on a day. It then has no close, and no event.
    """
    return _MarketSimulator(seed, companies, days, start, is_shut).invent(pace)


class _MarketSimulator:
    """Draws each line's prices as a random walk, and then bends them to fit the facts that it draws."""

    def __init__(self, seed: int, companies: int, days: int, start: date, is_shut: IsShut | None) -> None:
        self.is_shut = is_shut
        self.shut_days: dict[str, set[int]] = {}
        self.chance, self.noise = random.Random(seed), np.random.default_rng(seed)
        self.maker, self.size = CompanyMaker(self.chance), companies
        self.days = list(islice(index_days.index_days(start, index_days.LATEST), days))
        self.drift = self.noise.normal(0.0003, 0.006, days).cumsum()
        self.securities: list[Row] = []
        self.events: list[Row] = []
        self.lines: list[Row] = []
        """Each line as it stands now, largest first to begin with."""
        self.prices: list[Floats] = []
        self.volumes: list[Floats] = []
        self.trading: list[int] = []
        self.busy_until: dict[int, int] = {}

    def invent(self, pace: float) -> InventedMarket:
        for rank in range(self.size):
            self._new_company(9e11 / (rank + 4) ** 0.9 * self.chance.uniform(0.9, 1.1), 0)
        # Each kind's chance for one company in a year. The figures are invented, to give a lively demo.
        happenings: dict[Callable[[int, int], None], float] = {
            self._merger: 0.025, self._listing: 0.025, self._split: 0.02, self._spin_off: 0.006,
            self._suspension: 0.006, self._reclassification: 0.01, self._float_change: 0.04,
            self._placing: 0.02, self._cash_return: 0.01, self._rights: 0.005, self._deletion: 0.003,
        }  # fmt: skip
        a_day = sum(happenings.values()) * pace * self.size / _DAYS_PER_YEAR
        for day in range(_QUIET_START, len(self.days)):
            self._quarterly(day)
            for happen in self.chance.choices(
                list(happenings), list(happenings.values()), k=self.noise.poisson(a_day)
            ):
                if (line := self._pick(day)) is not None:
                    happen(line, day)
        prices = np.round(np.array(self.prices), 4).clip(min=0.0001)
        for line in range(len(self.lines)):
            prices[line, sorted(self._shut(line) - {0})] = np.nan
        withholding = [{"country": code, "withholding": 0.15 if code != "US" else 0.3} for code in COUNTRIES]
        tickers = [line["security"] for line in self.lines]
        volumes = np.array(self.volumes).round()
        return InventedMarket(
            self.days, self.securities, self.events, self._rates(), withholding, tickers, prices, volumes
        )

    def _shut(self, line: int) -> set[int]:
        row = self.lines[line]
        if row["country"] not in self.shut_days:
            shut = (number for number, day in enumerate(self.days) if self.is_shut and self.is_shut(row, day))
            self.shut_days[row["country"]] = set(shut)
        return self.shut_days[row["country"]]

    def _is_free(self, line: int, day: int) -> bool:
        """Whether it has nothing else going on, and trades on the day and the one before."""
        return self.busy_until[line] < day and not self._shut(line) & {day - 1, day}

    def _rates(self) -> list[Row]:
        rows = []
        for code, per_dollar in PER_DOLLAR.items():
            quote, first = ("GBP", per_dollar / 100) if code == "GBX" else (code, per_dollar)
            walk = (first * np.exp(self.noise.normal(0, 0.003, len(self.days)).cumsum())).round(5).tolist()
            if code != "USD":
                rows += [
                    {"date": d, "base": "USD", "quote": quote, "rate": r}
                    for d, r in zip(self.days, walk, strict=True)
                ]
        return rows

    def _new_company(self, dollar_cap: float, day: int) -> int:
        dollar_price = self.chance.uniform(20, 250)
        row = self.maker.company(dollar_cap, dollar_price)
        price = dollar_price * PER_DOLLAR[row["currency"]]
        self.securities.append(row | {"universes": "none"} if day else row)
        if not day and self.chance.random() < 0.02:
            second = row | {
                "security": f"{row['security']}.B",
                "name": f"{row['name']} B",
                "shares": row["shares"] // 2,
            }
            self.securities.append(second)
            self._trade(second, price * 0.95, day)
        return self._trade(row, price, day)

    def _trade(self, row: Row, price: float, day: int) -> int:
        walk = self.noise.normal(0, 0.012, len(self.days)).cumsum() + self.drift
        prices = price * np.exp(walk - walk[day])
        prices[:day] = np.nan
        turnover = 0.0001 if self.chance.random() < 0.01 else 0.003
        self.lines.append(dict(row))
        self.prices.append(prices)
        self.volumes.append(row["shares"] * turnover * self.noise.uniform(0.5, 1.5, len(self.days)))
        self.trading.append(len(self.lines) - 1)
        self.busy_until[len(self.lines) - 1] = day + _QUIET_START
        return len(self.lines) - 1

    def _pick(self, day: int) -> int | None:
        """A line with nothing else going on. Large ones are likelier, so that indices feel it."""
        line = self.trading[int(len(self.trading) * self.chance.random() ** 2)]
        if not self._is_free(line, day) or len(self.trading) < 3:
            return None
        self.busy_until[line] = day + 1
        return line

    def _event(self, kind: str, line: int, day: int, **fields: Any) -> None:
        identity = {
            "id": f"E{len(self.events) + 1:04}",
            "kind": kind,
            "security": self.lines[line]["security"],
        }
        self.events.append(identity | {"effective": self.days[day]} | fields)

    def _close(self, line: int, day: int) -> float:
        price: float = self.prices[line].item(day - 1)
        return price

    def _dollar_price(self, line: int, day: int) -> float:
        return self._close(line, day) / PER_DOLLAR[self.lines[line]["currency"]]

    def _end(self, line: int, day: int) -> None:
        self.prices[line][day:] = np.nan
        self.trading.remove(line)

    def _quarterly(self, day: int) -> None:
        for line in range(day % _DAYS_PER_QUARTER, len(self.lines), _DAYS_PER_QUARTER):
            if self._close(line, day) > 0.1 and self.prices[line][day] > 0 and self._is_free(line, day):
                self._event("dividend", line, day, amount=round(self._close(line, day) * 0.005, 4))
                self._issue(line, day, self.chance.uniform(0.985, 1.015))
                self.busy_until[line] = day

    def _issue(self, line: int, day: int, growth: float) -> None:
        self.lines[line]["shares"] = round(self.lines[line]["shares"] * growth)
        self._event("share_change", line, day, shares=self.lines[line]["shares"])

    def _placing(self, line: int, day: int) -> None:
        self._issue(line, day, self.chance.uniform(1.05, 1.2))

    def _merger(self, line: int, day: int) -> None:
        other = self._pick(day)
        if other is None:
            return
        target, buyer = max(line, other), min(line, other)
        terms: Row = {"price": round(self._close(target, day) * 1.02, 2)}
        if self.chance.random() < 0.7:
            new = max(1, round(100 * self._dollar_price(target, day) / self._dollar_price(buyer, day)))
            self.lines[buyer]["shares"] += round(self.lines[target]["shares"] * new / 100)
            terms = {"new": new, "held": 100}
        self._event("merger", target, day, acquirer=self.lines[buyer]["security"], **terms)
        self._end(target, day)

    def _listing(self, _: int, day: int) -> None:
        fast = self.chance.random() < 0.3
        line = self._new_company(
            self.chance.uniform(2e10, 9e10) if fast else self.chance.uniform(1e9, 5e9), day
        )
        self._event(
            "fast_entry" if fast else "addition", line, day, price=round(self.prices[line].item(day), 2)
        )

    def _deletion(self, line: int, day: int) -> None:
        self._event("deletion", line, day)
        self._end(line, day)

    def _split(self, line: int, day: int) -> None:
        ratio = self.chance.choice((2, 3, 4))
        kind, new = ("bonus", ratio - 1) if self.chance.random() < 0.2 else ("split", ratio)
        if self._dollar_price(line, day) > 20:
            self._event(kind, line, day, new=new, held=1)
            self.lines[line]["shares"] *= ratio
            self.prices[line][day:] /= ratio
            self.volumes[line][day:] *= ratio

    def _spin_off(self, line: int, day: int) -> None:
        part, source = self.chance.uniform(0.1, 0.45), self.lines[line]
        (ticker, word), price = self.maker.name(), round(2 * part * self._close(line, day), 4)
        name = f"{word} {source['name'].split()[1]}"
        self._event("spin_off", line, day, child=ticker, name=name, new=1, held=2, price=price)
        self.prices[line][day:] *= 1 - part
        self._trade(source | {"security": ticker, "name": name, "shares": source["shares"] // 2}, price, day)

    def _suspension(self, line: int, day: int) -> None:
        self._event("suspension", line, day, exit=self.chance.choice(("zero", "last")))
        back = day + self.chance.choice((3, 6, 14, len(self.days)))
        if back >= len(self.days):
            self._end(line, day)
        else:
            self._event("resumption", line, back)
            self.prices[line][day:back] = np.nan
            self.busy_until[line] = back + 1

    def _reclassification(self, line: int, day: int) -> None:
        self._event("reclassification", line, day, **codes_of(self.chance.choice(TRADES)))

    def _float_change(self, line: int, day: int) -> None:
        row, growth = self.lines[line], self.chance.uniform(0.7, 1.3)
        row["free_float"] = round(min(row["free_float"] * growth, 1), 2)
        self._event("free_float_change", line, day, free_float=row["free_float"])

    def _cash_return(self, line: int, day: int) -> None:
        self._event("special_dividend", line, day, amount=round(self._close(line, day) * 0.06, 4))
        self.prices[line][day:] *= 0.94

    def _rights(self, line: int, day: int) -> None:
        self._event("rights", line, day, new=1, held=4, price=round(self._close(line, day) * 0.75, 4))
        self.lines[line]["shares"] = round(self.lines[line]["shares"] * 1.25)
        self.prices[line][day:] *= 0.95
