"""Finds lines that are out of scale with their market from their first day in it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import date

import attrs
import numpy as np

from groundrules.domain.arrays import Flags, Floats, where
from groundrules.domain.exchange_rates import major_unit
from ..evidence import cures
from ..evidence.calendars import home_of
from ..evidence.market_day import EntrantDetector, MarketDay
from ..findings import Finding

# These were chosen with the benchmark's Indonesian and US markets in view.
_TIMES_THE_NEXT = ((200, 3.0), (20, 6.0), (3, 12.0))
"""For a market of at least so many lines, how many times the next largest its largest may be."""
_LEAST_PART = 0.1
_TIMES_ITS_PEERS, _DIFFERENT_UNIT = 5.0, 20.0
_MANY_MORE, _LISTING_CURRENCIES = 8, ("USD", "EUR", "GBP", "HKD")
_LARGEST_COMPARED, _LARGE_PART, _TIMES_LESS_TRADED = 50, 0.02, 30
_TIMES_ITS_SHARES, _USUAL_TURNOVER = 3.0, 0.01
_SUFFIX = re.compile(r"[ .:][A-Z]{1,2}(?: EQUITY)?$")
_ROUND_COUNT = 10_000


@attrs.define
class FirstValues(EntrantDetector):
    """Compares an entrant's value with those of its market, its country and its own trading."""

    KINDS = ("outsized-weight", "wrong-currency", "wrong-shares", "duplicate")
    MANY_AT_ONCE = "have a value that is hard to believe. Their shares or currencies may be in another unit"

    def look(self, day: MarketDay) -> Iterator[Finding]:
        if (new := self.entrants(day, need_a_rate=True)) is None:
            return
        # A close that its own row belies has a finding already.
        new[[line for line in day.explained if np.isnan(day.opening.price[line])]] = False
        values = day.values(day.opening._replace(price=day.market.price))
        # A wrong rate puts all of a currency's lines out of scale, and has its own finding.
        wrong = {
            code
            for finding in day.earlier.values()
            if finding.kind in ("wrong-rate", "inverted-rate") and finding.last_day > day.date
            for code in finding.exposures[0].errors
        }
        new &= ~np.array([major_unit(code) in wrong for code in day.market.currencies.ids])[
            day.market.currency
        ]
        found: dict[str, Finding] = {}
        for test in (_in_another_currency, _dwarfing, _against_volume, _listed_twice):
            for finding in test(day, new, values):
                found.setdefault(finding.security, finding)
        yield from found.values()


def _finding(day: MarketDay, line: int, kind: str, cause: str, factor: float, **columns: object) -> Finding:
    name, shares, currency = day.name(line), int(day.market.shares.item(line)), day.market.currency_of(line)
    described = f"It has {shares:,} shares at {day.close(line):.7g} {currency}"
    columns = columns or {"shares": None}
    row = cures.correct_security(f"Correct the row of {name}", name, "wrong description", **columns)
    candidates = [row, cures.record_file("Record the right closes", "wrong closes")]
    basis, exposure = ("value", shares, currency), day.exposure("value", line, factor, date.max)
    return day.finding(kind, line, basis, f"{described}, {cause}", candidates, exposure)


def _dwarfing(day: MarketDay, new: Flags, values: Floats) -> Iterator[Finding]:
    count, line = int(np.count_nonzero(values)), int(values.argmax())
    allowed = next((times for fewest, times in _TIMES_THE_NEXT if count >= fewest), np.inf)
    if not (new[line] and count > 1 and values[line] > values.sum() * _LEAST_PART):
        return
    if (times := values[line] / np.partition(values, -2)[-2]) > allowed:
        cause = (
            f"which is {values[line] / values.sum():.0%} of the market and {times:,.0f} times the next "
            "largest line. Its share count, currency or closes may be in another unit."
        )
        yield _finding(day, line, "outsized-weight", cause, float(times))


def _in_another_currency(day: MarketDay, new: Flags, values: Floats) -> Iterator[Finding]:
    """Lines in another currency than most of their country's, whose value would fit as well in that one."""
    market = day.market
    for country in np.unique(market.country[new]).tolist():
        local, code = (market.country == country) & (values > 0), market.countries.ids[country]
        counts = {
            market.currencies.ids[number]: count
            for number, count in enumerate(np.bincount(market.currency[local]).tolist())
            if count
        }
        if len(counts) < 2:
            continue
        theirs = max(sorted(counts), key=lambda each: (counts[each], home_of(each) == code))
        peers = local & (market.currency == market.currencies.number[theirs])
        low, high = values[peers].min() / _TIMES_ITS_PEERS, values[peers].max() * _TIMES_ITS_PEERS
        for line in where(new & local & ~peers):
            own = market.currency_of(line)
            factor = market.rates.rate(own, theirs) or 1.0
            is_usual_abroad = major_unit(own) in _LISTING_CURRENCIES and major_unit(own) != major_unit(theirs)
            is_stray = counts[theirs] >= _MANY_MORE * counts[own] and not is_usual_abroad
            is_odd = is_stray or not low < values[line] < high
            if is_odd and low < values[line] / factor < high and max(factor, 1 / factor) > _DIFFERENT_UNIT:
                cause = (
                    f"unlike the other lines of {code}. Those are priced in {theirs}, and in {theirs} it "
                    "would be in scale with them."
                )
                yield _finding(day, line, "wrong-currency", cause, factor, currency=theirs)


def _against_volume(day: MarketDay, new: Flags, values: Floats) -> Iterator[Finding]:
    """Counts that a day's trading belies: far more was traded, or for one of the largest lines far less."""
    if day.volumes is None:
        return
    turnover, is_first = day.volumes / day.market.shares, new & np.isnan(day.opening.price)
    for line in where(is_first & (turnover > _TIMES_ITS_SHARES)):
        cause = (
            f"and {turnover[line]:,.0f} times as many were traded that day. The count may be in thousands "
            "or millions."
        )
        yield _finding(day, line, "wrong-shares", cause, _USUAL_TURNOVER / turnover.item(line))
    if not (large := new & (values > values.sum() * _LARGE_PART) & (turnover > 0)).any():
        return
    largest = turnover[np.argsort(values)[-_LARGEST_COMPARED:]]
    if np.count_nonzero(largest > 0) > _LARGEST_COMPARED // 2:
        usual = float(np.median(largest[largest > 0]))
        for line in where(large & (turnover < usual / _TIMES_LESS_TRADED)):
            times = usual / turnover.item(line)
            cause = (
                f"which is {values[line] / values.sum():.1%} of the market, yet the other large lines "
                f"traded {times:,.0f} times as much of theirs. The count may be in another unit."
            )
            yield _finding(day, line, "outsized-weight", cause, times)


def _listed_twice(day: MarketDay, new: Flags, values: Floats) -> Iterator[Finding]:
    """One security under two ids: the same shares and close, with ids that are alike or an unusual count."""
    alike = np.isin(values, values[new]).nonzero()[0]
    order = alike[np.argsort(values[alike], kind="stable")]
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
            yield _finding(day, line, "duplicate", cause, 1e6, universes=())


def _spellings(name: str) -> set[str]:
    return {re.sub(r"[\W_]", "", each) for each in (name.upper(), _SUFFIX.sub("", name.upper()))}
