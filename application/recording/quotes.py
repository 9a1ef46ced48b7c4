"""Recording prices and rates: what is new on each date, what is on record already, and what conflicts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

import attrs
import numpy as np

from groundrules.domain.arrays import Flags, Floats, Numbers
from groundrules.domain.errors import InputError, Place, Problem
from groundrules.domain.events.packing import pack
from groundrules.domain.events.recorded import PricesRecorded, RatesRecorded, TickersListed
from groundrules.domain.market.closes import Closes, merge_closes, volumes_of
from groundrules.projections.read_model.queries import rates_on
from groundrules.storage import streams
from ..journal.batch import Quotes
from ..journal.entry import Entry


@attrs.define
class Tally:
    new: int = 0
    corrected: int = 0
    unchanged: int = 0


class _Part(NamedTuple):
    """One table's rows for one date. `numbers` gives each of its symbols a number."""

    quotes: Quotes
    numbers: Numbers
    rows: slice | Numbers


@attrs.define
class QuoteRecorder:
    entry: Entry
    correct: bool
    problems: list[Problem]

    def prices(self, tables: Sequence[Quotes]) -> Tally:
        entry, tally = self.entry, Tally()
        if not tables:
            return tally
        unlisted = sorted(
            {ticker for table in tables for ticker in table.symbols}.difference(entry.inputs.tickers)
        )
        if unlisted:
            entry.add(streams.TICKERS, TickersListed(tickers=tuple(unlisted)))
        was = entry.totals

        def on_record(day: date) -> Closes | None:
            if not (was.first_priced or date.max) <= day <= (was.last_priced or date.min):
                return None
            events = [
                e
                for e in entry.inputs.events(streams.of_day(day))
                if type(e) is PricesRecorded and e.day == day
            ]
            return merge_closes(events) if events else None

        days = []
        for day, tickers, prices, volumes in self._fresh(
            tables, entry.inputs.tickers + unlisted, on_record, tally, "price"
        ):
            packed_volumes = None if volumes is None or np.isnan(volumes).all() else pack(volumes)
            entry.add(
                streams.of_day(day),
                PricesRecorded(day=day, tickers=pack(tickers), prices=pack(prices), volumes=packed_volumes),
            )
            days.append(day)
        if days:
            entry.affects(days[0])
            first, last = (
                min(days[0], was.first_priced or date.max),
                max(days[-1], was.last_priced or date.min),
            )
            entry.totals = attrs.evolve(entry.totals, first_priced=first, last_priced=last)
        return tally

    def rates(self, tables: Sequence[Quotes]) -> Tally:
        entry, tally = self.entry, Tally()
        pairs = sorted({pair for table in tables for pair in table.symbols})

        def on_record(day: date) -> Closes:
            rates = rates_on(entry.known, day, pairs)
            return Closes(day, np.searchsorted(pairs, list(rates)), np.array(list(rates.values())), None)

        for day, numbers, rates, _ in self._fresh(tables, pairs, on_record, tally, "rate"):
            entry.add(
                streams.of_day(day),
                RatesRecorded(day=day, pairs=tuple(pairs[n] for n in numbers), rates=pack(rates)),
            )
            entry.affects(day)
        return tally

    def _fresh(
        self,
        tables: Sequence[Quotes],
        symbols: Sequence[str],
        on_record: Callable[[date], Closes | None],
        tally: Tally,
        what: str,
    ) -> Iterator[Closes]:
        """For each date in order, the rows that say something new."""
        for day, parts in _by_day(tables, symbols):
            given, places = _gather(day, parts)

            def refuse(
                flags: Flags,
                words: Callable[[int], str],
                given: Closes = given,
                places: Callable[[int], Place] = places,
            ) -> None:
                for row in flags.nonzero()[0][
                    : max(0, InputError.MOST_SHOWN + 1 - len(self.problems))
                ].tolist():
                    place = places(row)._replace(column=what)
                    self.problems.append(
                        Problem(place, f"{symbols[given.tickers[row]]} on {given.day} {words(row)}")
                    )

            repeated = np.concatenate([[False], given.tickers[1:] == given.tickers[:-1]])
            if repeated.any():
                given, wanted = self._without_repeats(given, repeated, refuse, places, what)
            else:
                wanted = np.ones(len(repeated), np.bool_)
            recorded = on_record(day)
            if recorded is not None and len(recorded.tickers):
                given, wanted = self._against_record(given, wanted, recorded, refuse, tally, what)
            else:
                tally.new += int(wanted.sum())
            if wanted.all():
                yield given
            elif wanted.any():
                yield Closes(day, given.tickers[wanted], given.prices[wanted], volumes_of(given)[wanted])

    def _without_repeats(
        self,
        given: Closes,
        repeated: Flags,
        refuse: Callable[[Flags, Callable[[int], str]], None],
        places: Callable[[int], Place],
        what: str,
    ) -> tuple[Closes, Flags]:
        starts = (~repeated).nonzero()[0]
        run = np.cumsum(~repeated) - 1
        volumes = np.fmax.reduceat(volumes_of(given), starts)[run]
        differs = (given.prices != given.prices[starts][run]) | (volumes_of(given) < volumes)
        refuse(
            differs,
            lambda row: f"has another {what} or volume in {places(starts[run[row]])}. Keep one of them.",
        )
        return given._replace(volumes=volumes), ~repeated

    def _against_record(
        self,
        given: Closes,
        wanted: Flags,
        recorded: Closes,
        refuse: Callable[[Flags, Callable[[int], str]], None],
        tally: Tally,
        what: str,
    ) -> tuple[Closes, Flags]:
        at = np.searchsorted(recorded.tickers, given.tickers).clip(max=len(recorded.tickers) - 1)
        known = wanted & (recorded.tickers[at] == given.tickers)
        old_prices, old_volumes, volumes = (
            recorded.prices[at],
            np.where(known, volumes_of(recorded)[at], np.nan),
            volumes_of(given),
        )
        differs = known & ((old_prices != given.prices) | (np.abs(old_volumes - volumes) > 0))
        same = known & ~differs & ~(np.isnan(old_volumes) & ~np.isnan(volumes))

        def words(row: int) -> str:
            name, old, new = what, old_prices[row], given.prices[row]
            if old == new:
                name, old, new = "volume", old_volumes[row], volumes[row]
            return (
                f"has the {name} {old:.15g} on record, not {new:.15g}. To replace it, add --correct REASON."
            )

        if not self.correct:
            refuse(differs, words)
        tally.corrected += int(differs.sum())
        tally.unchanged += int(same.sum())
        tally.new += int((wanted & ~differs & ~same).sum())
        # A row that states no volume leaves the one on record standing.
        return given._replace(volumes=np.where(np.isnan(volumes), old_volumes, volumes)), wanted & ~same


def _by_day(tables: Sequence[Quotes], symbols: Sequence[str]) -> list[tuple[date, list[_Part]]]:
    number = {symbol: place for place, symbol in enumerate(symbols)}
    parts: dict[int, list[_Part]] = defaultdict(list)
    for table in tables:
        if not len(table.day):
            continue
        numbers = np.array([number[symbol] for symbol in table.symbols], np.intp)
        order = None if (table.day[1:] >= table.day[:-1]).all() else np.argsort(table.day, kind="stable")
        days = table.day if order is None else table.day[order]
        for start, end in pairwise([0, *((days[1:] != days[:-1]).nonzero()[0] + 1).tolist(), len(days)]):
            parts[int(days[start])].append(
                _Part(table, numbers, slice(start, end) if order is None else order[start:end])
            )
    return [(date.fromordinal(day), parts[day]) for day in sorted(parts)]


def _gather(day: date, parts: Sequence[_Part]) -> tuple[Closes, Callable[[int], Place]]:
    """A date's rows from every table by ticker number, and the way back to each row's place."""
    columns = [part.numbers[part.quotes.symbol[part.rows]] for part in parts]
    tickers = np.concatenate(columns)
    order = slice(None) if (tickers[1:] >= tickers[:-1]).all() else np.argsort(tickers, kind="stable")
    values = np.concatenate([part.quotes.value[part.rows] for part in parts])
    volumes: Floats | None = None
    if any(part.quotes.volume is not None for part in parts):
        volumes = np.concatenate(
            [
                np.full(len(column), np.nan) if part.quotes.volume is None else part.quotes.volume[part.rows]
                for part, column in zip(parts, columns, strict=True)
            ]
        )[order]

    def place(row: int) -> Place:
        row = int(np.arange(len(tickers))[order][row])
        for part, column in zip(parts, columns, strict=True):
            if row < len(column):
                return Place(part.quotes.source, int(part.quotes.row[part.rows][row]))
            row -= len(column)
        raise IndexError(row)

    return Closes(day, tickers[order], values[order], volumes), place
