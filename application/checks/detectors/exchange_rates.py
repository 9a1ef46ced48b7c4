"""Rates that are missing, stale, upside down or far from the one before."""

from __future__ import annotations

from collections import Counter
from datetime import date
from math import log

import attrs
import numpy as np

from groundrules.domain.arrays import where
from groundrules.domain.exchange_rates import HUNDREDTHS
from groundrules.domain.market.trading_day import DayInputs
from groundrules.projections.checks import queries
from ..findings import RECORD_FILE, cancel_command, finding, record_command
from ..scanned_market import Detector, ScannedMarket
from ..split_ratios import apart

STALE_DAYS = 5
SMALLEST_INVERSION, JUMP = 0.05, log(1.25)
# One unit of each of the first has always bought well under one of each of the second.
_SMALL = frozenset("CLP CNY COP CZK DKK HKD HUF IDR INR ISK JPY KRW NOK PHP PKR SEK THB TWD".split())  # noqa: SIM905
_LARGE = frozenset(("EUR", "GBP", "USD"))


class ExchangeRates(Detector):
    def __init__(self, scanned: ScannedMarket) -> None:
        super().__init__(scanned)
        self._latest = {
            pair: _upright(pair, rate)
            for _, pair, rate in queries.latest_rates(scanned.source.known, scanned.first)
        }
        self._doubted: dict[str, float] = {}
        self._quoted: dict[str, tuple[int, int, date]] = {}
        """For each currency: on how many days, the count of priced days at the last, and its date."""
        self._priced_days = 0
        self._settled: set[tuple[str, str]] = set()
        launches, own = scanned.source.inputs.launches.values(), scanned.market.currencies.ids
        self._targets = [(launch.currency, launch.day) for launch in launches]
        if own and ("USD" in own or not launches):
            commonest = own[int(np.bincount(scanned.market.currency).argmax())]
            self._targets.append(("USD" if "USD" in own else commonest, date.min))
        self._used = {_whole(code) for code in (*own, *(target for target, _ in self._targets))} | {"USD"}

    def look(self, inputs: DayInputs) -> None:
        is_priced = self._scanned.priced is not None
        self._priced_days += is_priced
        for day, rates in sorted(inputs.rates.items()):
            pairs = {pair: (_whole(pair[:3]), _whole(pair[4:])) for pair in rates}
            counts = Counter(code for codes in pairs.values() for code in codes)
            for code in counts:
                self._quoted[code] = self._quoted.get(code, (0,))[0] + 1, self._priced_days, day
            for pair, codes in pairs.items():
                if all(code in self._used or counts[code] > 1 for code in codes):
                    self._judge(day, pair, rates[pair])
        if is_priced:
            self._stale(inputs.day)
            if inputs.day >= self._scanned.reporting_from:
                self._missing(inputs.day)

    def _judge(self, day: date, pair: str, rate: float) -> None:
        before, doubted = self._latest.get(pair), self._doubted.pop(pair, None)
        self._latest[pair] = rate
        if _upright(pair, rate) != rate or (
            before
            and apart(rate, before) > SMALLEST_INVERSION
            and apart(rate * before) < apart(rate, before) / 4
        ):
            self._latest[pair], self._doubted[pair] = 1 / rate, rate
            if doubted is None:
                after = f", after {before:.6g}" if before else ""
                cause = (
                    f"The rate is {rate:.6g}{after}: it looks inverted. One {pair[:3]} buys about "
                    f"{1 / rate:.6g} {pair[4:]}. Later rates may be inverted too."
                )
                self.found.append(
                    finding("inverted-rate", day, pair, rate, cause, _withdrawal(pair, day, before))
                )
        elif before and min(apart(rate, before), apart(rate, doubted or before)) > JUMP:
            self._doubted[pair] = before
            cause = f"The rate went from {before:.6g} to {rate:.6g} at once: it may be mistyped."
            self.found.append(finding("wrong-rate", day, pair, rate, cause, _withdrawal(pair, day, before)))

    def _holder(self, currency: str) -> str | None:
        """A priced security in a universe that needs this currency's rate."""
        scanned, market = self._scanned, self._scanned.market
        numbers = [
            number for code, number in market.currencies.number.items() if currency in (code, _whole(code))
        ]
        lines = where(np.isin(market.currency, numbers) & ~np.isnan(market.price))
        return next((market.lines.ids[line] for line in lines if scanned.universes_of(line)), None)

    def _missing(self, day: date) -> None:
        market = self._scanned.market
        for target, needed_from in self._targets:
            for source in market.currencies.ids if day >= needed_from else ():
                pair = _whole(source), _whole(target)
                if pair in self._settled:
                    continue
                if market.rates.rate(source, target) is not None:
                    self._settled.add(pair)
                elif holder := self._holder(source):
                    self._settled.add(pair)
                    cause = (
                        f"{holder} is priced in {source}, and no rate from {pair[0]} to {pair[1]} is on "
                        f"record by {day}. A run stops where it needs one. Record a table of rates."
                    )
                    found = finding("missing-rate", day, "/".join(pair), pair, cause, RECORD_FILE)
                    self.found.append(attrs.evolve(found, id=f"no-rate-{pair[0]}-{pair[1]}"))

    def _stale(self, day: date) -> None:
        """A currency that was quoted only once is taken to be pegged."""
        for code, (days, at, last) in self._quoted.items():
            if days > 1 and at == self._priced_days - STALE_DAYS and code != "USD":
                is_target = any(code == target and since <= day for target, since in self._targets)
                if len(self._used) > 1 and (self._holder(code) or is_target):
                    cause = (
                        f"{code} has had no rate since {last}, while closes went on for {STALE_DAYS} days. "
                        "Levels use that old rate until the missing ones are recorded."
                    )
                    self.found.append(finding("missing-rate", day, code, last, cause, RECORD_FILE))


def _whole(currency: str) -> str:
    return HUNDREDTHS.get(currency, currency)


def _upright(pair: str, rate: float) -> float:
    """The rate, turned over if no such rate has ever been on that side of 1."""
    base, quote = pair[:3], pair[4:]
    above_one = (base in _LARGE and quote in _SMALL) or pair == "GBP/USD"
    below_one = (base in _SMALL and quote in _LARGE) or pair == "USD/GBP"
    return 1 / rate if (above_one and rate < 1) or (below_one and rate > 1) else rate


def _withdrawal(pair: str, day: date, before: float | None) -> str:
    """The rate before stands in for a withdrawn one. A first rate has to be replaced."""
    return cancel_command(f"rate:{pair}:{day}", "wrong rate") if before else record_command("wrong rates")
