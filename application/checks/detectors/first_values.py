"""Is each weight believable? Lines that are out of scale with their market from their first day in it."""

# ruff: noqa: RUF009  `column` makes a field with a factory.
from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import date

import attrs
import numpy as np

from groundrules.domain.arrays import Flags, Floats, column, padded, where
from groundrules.domain.exchange_rates import major_unit
from ..evidence import cures
from ..evidence.doubts import Doubt
from ..evidence.market_day import Detector, MarketDay

_TIMES_THE_NEXT = ((200, 3.0), (20, 6.0), (3, 12.0))
"""For a market of at least so many lines, how many times the next largest its largest may be."""
_LEAST_PART = 0.1
_TIMES_ITS_PEERS, _DIFFERENT_UNIT = 5.0, 20.0
_TIMES_ITS_SHARES, _USUAL_TURNOVER = 3.0, 0.01
_SUFFIX = re.compile(r"[ .:][A-Z]{1,2}(?: EQUITY)?$")
_ROUND_COUNT = 10_000


@attrs.define
class FirstValues(Detector):
    KINDS = ("outsized-weight", "wrong-currency", "wrong-shares", "duplicate")
    MANY_AT_ONCE = "have a value that is hard to believe. Their shares or currencies may be in another unit"
    judged: Flags = column(np.bool_)

    def look(self, day: MarketDay) -> Iterator[Doubt]:
        self.judged = padded(self.judged, len(day.closed), False)
        new = day.closed & ~self.judged
        if not new.any() or not (new := new & (day.opening.investable > 0) & ~np.isnan(day.rates)).any():
            return
        self.judged |= new
        values = day.values(day.opening._replace(price=day.market.price))
        # A wrong rate puts all of a currency's lines out of scale, and has its own finding.
        wrong = {
            code
            for doubt in day.earlier.values()
            if doubt.about == "currency" and doubt.last_day > day.date
            for code in doubt.stakes[0].errors
        }
        new &= ~np.isin(
            day.market.currency,
            [n for code, n in day.market.currencies.number.items() if major_unit(code) in wrong],
        )
        found: dict[int, Doubt] = {}
        for test in (_in_another_currency, _dwarfing, _overtraded, _listed_twice):
            for line, doubt in test(day, new, values):
                found.setdefault(line, doubt)
        yield from found.values()


def _doubt(
    day: MarketDay, line: int, kind: str, cause: str, factor: float, **columns: object
) -> tuple[int, Doubt]:
    name, shares, currency = day.name(line), int(day.market.shares.item(line)), day.market.currency_of(line)
    described = f"It has {shares:,} shares at {day.close(line):.7g} {currency}"
    mends = [
        cures.correct_security(
            f"Correct the row of {name}",
            name,
            "wrong description",
            **({"currency": currency, "shares": shares} | columns),
        ),
        cures.record_file("Record the right closes", "wrong closes"),
    ]
    stake = day.stake("value", line, factor, date.max)
    return line, day.doubt(kind, line, ("value", shares, currency), f"{described}, {cause}", mends, stake)


def _dwarfing(day: MarketDay, new: Flags, values: Floats) -> Iterator[tuple[int, Doubt]]:
    count, line = int(np.count_nonzero(values)), int(values.argmax())
    allowed = next((times for fewest, times in _TIMES_THE_NEXT if count >= fewest), np.inf)
    if (
        new[line]
        and count > 1
        and values[line] > values.sum() * _LEAST_PART
        and (times := values[line] / np.partition(values, -2)[-2]) > allowed
    ):
        cause = (
            f"which is {values[line] / values.sum():.0%} of the market and {times:,.0f} times the next "
            "largest line. Its share count, currency or closes may be in another unit."
        )
        yield _doubt(day, line, "outsized-weight", cause, float(times))


def _in_another_currency(day: MarketDay, new: Flags, values: Floats) -> Iterator[tuple[int, Doubt]]:
    """Lines far outside the range of their country's, which would be inside it in the others' currency."""
    market = day.market
    for country in np.unique(market.country[new]).tolist():
        local = (market.country == country) & (values > 0)
        for currency in np.unique(market.currency[local]).tolist():
            peers = local & (market.currency == currency)
            low, high, theirs = values[peers].min(), values[peers].max(), market.currencies.ids[currency]
            odd = (
                new
                & local
                & ~peers
                & ((values > high * _TIMES_ITS_PEERS) | (values < low / _TIMES_ITS_PEERS))
            )
            for line in where(odd):
                own = market.currency_of(line)
                factor = market.rates.rate(own, theirs) or 1.0
                is_likelier = np.count_nonzero(peers) > np.count_nonzero(
                    local & (market.currency == market.currency[line])
                )
                is_home = theirs[:2] == market.country_of(line) != own[:2]
                fits = low / _TIMES_ITS_PEERS < values[line] / factor < high * _TIMES_ITS_PEERS
                if (is_likelier or is_home) and fits and max(factor, 1 / factor) > _DIFFERENT_UNIT:
                    cause = (
                        f"far out of scale with the other lines of {market.country_of(line)}. Those are "
                        f"priced in {theirs}, and in {theirs} it would fit."
                    )
                    yield _doubt(day, line, "wrong-currency", cause, factor, currency=theirs)


def _overtraded(day: MarketDay, new: Flags, values: Floats) -> Iterator[tuple[int, Doubt]]:
    if day.volumes is not None:
        for line in where(
            new & np.isnan(day.opening.price) & (day.volumes > _TIMES_ITS_SHARES * day.market.shares)
        ):
            turnover = day.volumes.item(line) / day.market.shares.item(line)
            cause = (
                f"and {turnover:,.0f} times as many were traded that day. The count may be in thousands or "
                "millions."
            )
            yield _doubt(day, line, "wrong-shares", cause, _USUAL_TURNOVER / turnover)


def _listed_twice(day: MarketDay, new: Flags, values: Floats) -> Iterator[tuple[int, Doubt]]:
    """One security under two ids: the same shares and close, with ids that are alike or an unusual count."""
    order = np.argsort(values, kind="stable")
    for place in where((values[order][1:] == values[order][:-1]) & (values[order][1:] > 0)):
        first, line = sorted(
            order[place : place + 2].tolist(), key=lambda each: (bool(new[each]), day.name(each))
        )
        shares = day.market.shares.item(line)
        is_alike = not _spellings(day.name(first)).isdisjoint(_spellings(day.name(line)))
        is_exact = (
            shares % _ROUND_COUNT != 0
            and day.close(line) % 1 != 0
            and np.count_nonzero(day.market.shares == shares) == 2
        )
        if new[line] and shares == day.market.shares.item(first) and (is_alike or is_exact):
            cause = f"exactly as {day.name(first)} has: it may be the same security under another id."
            yield _doubt(day, line, "duplicate", cause, 1e6, universes=())


def _spellings(name: str) -> set[str]:
    return {re.sub(r"[\W_]", "", each) for each in (name.upper(), _SUFFIX.sub("", name.upper()))}
