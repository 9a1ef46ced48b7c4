"""Recording prices and rates: what is new on each date, what is on record already, and what conflicts."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

import attrs
import numpy as np

from groundrules.domain import index_days
from groundrules.domain.arrays import Flags, Floats, Numbers, where
from groundrules.domain.errors import InputError, Place
from groundrules.domain.events.packing import pack
from groundrules.domain.events.recorded import PricesRecorded, RatesRecorded, TickersListed
from groundrules.domain.market.closes import Closes, closes_event, merge_closes
from groundrules.projections.read_model.queries import rates_on
from groundrules.storage import streams
from ..calculation.inputs import Inputs
from ..journal.entry import Entry
from ..journal.quote_tables import QuoteTables, Window
from .earlier_input import closes_dated
from .remarks import CORRECT_IT, MOST_CHANGES_LISTED, Remarks, Tally

_SINGLE_QUOTE = re.compile(r"(price|rate):(.+):(\d{4}-\d\d-\d\d)")


class _Fresh(NamedTuple):
    """The rows of one date that say something new, by symbol number."""

    day: date
    numbers: Numbers
    values: Floats
    details: dict[str, Floats]


@attrs.define
class QuoteRecorder:
    """Adds to an entry the closes and rates that are not on record, and notes those that conflict."""

    entry: Entry
    correct: bool
    remarks: Remarks
    cancelled: Mapping[str, int]
    """Each id that was cancelled, with the entry that did it."""

    def prices(self, tables: QuoteTables) -> Tally:
        """Record tables of closes, whose symbols are the tickers to file them under."""
        entry, tally = self.entry, Tally()
        if not tables:
            return tally
        unlisted = sorted(tables.symbols.difference(entry.inputs.tickers))
        if unlisted:
            entry.add(streams.TICKERS, TickersListed(tickers=tuple(unlisted)))
        was = entry.totals

        def on_record(day: date) -> Closes | None:
            if not (was.first_priced or date.max) <= day <= (was.last_priced or date.min):
                return None
            events = [e for e in entry.inputs.of_class(streams.of_day(day), PricesRecorded) if e.day == day]
            return merge_closes(events) if events else None

        days = []
        for fresh in self._fresh(tables, entry.inputs.tickers + unlisted, on_record, tally, "price"):
            entry.add(streams.of_day(fresh.day), closes_event(*fresh))
            days.append(fresh.day)
        if days:
            entry.has_input_on(days[0])
            first = min(days[0], was.first_priced or date.max)
            last = max(days[-1], was.last_priced or date.min)
            entry.totals = attrs.evolve(entry.totals, first_priced=first, last_priced=last)
        return tally

    def rates(self, tables: QuoteTables) -> Tally:
        """Record tables of rates, whose symbols are pairs with their fixings."""
        entry, tally = self.entry, Tally()
        pairs = sorted(tables.symbols)

        def on_record(day: date) -> Closes:
            rates = rates_on(entry.known, day, pairs)
            return Closes(day, np.searchsorted(pairs, list(rates)), np.array(list(rates.values())), None)

        for day, numbers, rates, _ in self._fresh(tables, pairs, on_record, tally, "rate"):
            add_rates(entry, day, [pairs[number] for number in numbers], rates)
        return tally

    def _fresh(
        self,
        tables: QuoteTables,
        symbols: Sequence[str],
        on_record: Callable[[date], Closes | None],
        tally: Tally,
        what: str,
    ) -> Iterator[_Fresh]:
        """For each date in order, the rows that say something new."""
        cancelled: dict[str, list[tuple[str, int]]] = defaultdict(list)
        for name, number in self.cancelled.items():
            if (match := _SINGLE_QUOTE.fullmatch(name)) and match[1] == what:
                cancelled[match[3]].append((match[2], number))
        windows = tables.windows({symbol: number for number, symbol in enumerate(symbols)})
        for window, (ordinal, span) in ((each, dated) for each in windows for dated in each.dates):
            day = date.fromordinal(ordinal)
            recorded = on_record(day)
            if recorded is None and not window.has_repeats and str(day) not in cancelled:
                tally.new += span.stop - span.start
                details = {name: column[span] for name, column in window.details.items()}
                yield _Fresh(day, window.numbers[span], window.values[span], details)
                continue
            rows = _DayRows(day, window, span, symbols, what, self.remarks)
            rows.drop_repeats()
            for symbol, number in cancelled.get(str(day), ()):
                value = _value_at(Inputs(self.entry.store, number - 1), what, symbol, day)
                tally.passed_over += rows.pass_over(symbol, value, recorded, revive=self.correct)
            if recorded is not None and len(recorded.tickers):
                rows.compare(recorded, tally, correct=self.correct)
            else:
                tally.new += int(rows.wanted.sum())
            if rows.wanted.any():
                yield rows.fresh()


def add_rates(entry: Entry, day: date, pairs: Iterable[str], rates: Floats) -> None:
    """Add rates of one date to an entry, in place of any on record. NaN withdraws one."""
    entry.add(streams.of_day(day), RatesRecorded(day=day, pairs=tuple(pairs), rates=pack(rates)))
    entry.has_input_on(day)


def _value_at(inputs: Inputs, what: str, symbol: str, day: date) -> float | None:
    """The price or rate that these inputs have for a symbol and date, if any."""
    if what == "rate":
        return inputs.day(index_days.on_or_after(day)).rates.get(day, {}).get(symbol)
    return closes_dated(inputs, day).get(symbol)


class _DayRows:
    """One date's rows from every table, by symbol number. `wanted` marks those that say something new."""

    def __init__(
        self, day: date, window: Window, span: slice, symbols: Sequence[str], what: str, remarks: Remarks
    ) -> None:
        self._day, self._window, self._span, self._symbols, self._what = day, window, span, symbols, what
        self._remarks = remarks
        self._numbers, self._values = window.numbers[span], window.values[span]
        self._blank = np.full(len(self._values), np.nan)
        self._details = {"volumes": self._blank} | {name: each[span] for name, each in window.details.items()}
        self.wanted = np.concatenate([[True], self._numbers[1:] != self._numbers[:-1]])

    def drop_repeats(self) -> None:
        """Join the rows that give one symbol twice. They must agree on its value and its volume."""
        if self.wanted.all():
            return
        starts, run = self.wanted.nonzero()[0], np.cumsum(self.wanted) - 1
        details = {name: np.fmax.reduceat(column, starts)[run] for name, column in self._details.items()}
        differs = (self._values != self._values[starts][run]) | (
            self._details["volumes"] < details["volumes"]
        )
        for row in self._to_report(differs):
            first = self._place(starts[run[row]])
            self._refuse(row, f"has another {self._what} or volume in {first}. Keep one of them.")
        self._details = details

    def pass_over(self, symbol: str, value: float | None, recorded: Closes | None, *, revive: bool) -> int:
        """Leave out the row that brings a cancelled value again, unless it is to be brought back."""
        number = self._symbols.index(symbol) if symbol in self._symbols else -1
        again = self.wanted & (self._numbers == number) & (self._values == value)
        if not again.any() or (recorded and value in recorded.prices[recorded.tickers == number]):
            return 0
        told = self._remarks.revived if revive else self._remarks.still_cancelled
        told.append(f"{self._what}:{symbol}:{self._day}")
        self.wanted &= ~again | revive
        return int(not revive)

    def compare(self, recorded: Closes, tally: Tally, *, correct: bool) -> None:
        """Count each row as new, corrected or unchanged, and refuse one that differs unless `correct`."""
        at = np.searchsorted(recorded.tickers, self._numbers).clip(max=len(recorded.tickers) - 1)
        known = self.wanted & (recorded.tickers[at] == self._numbers)
        old_values, volumes = recorded.prices[at], self._details["volumes"]
        old = {name: np.where(known, column[at], np.nan) for name, column in recorded.details().items()}
        old_volumes = old.setdefault("volumes", self._blank)
        repriced = known & (old_values != self._values)
        differs = repriced | (np.abs(old_volumes - volumes) > 0)
        for row in where(differs)[:MOST_CHANGES_LISTED] if correct else self._to_report(differs):
            name, was, now = self._what, old_values[row], self._values[row]
            if not repriced[row]:
                name, was, now = "volume", old_volumes[row], volumes[row]
            if correct:
                symbol = self._symbols[self._numbers[row]]
                self._remarks.note_change(f"{symbol} on {self._day}: {name} from {was:.15g} to {now:.15g}.")
            else:
                self._refuse(row, f"has the {name} {was:.15g} on record, not {now:.15g}. " + CORRECT_IT)
        adds, replaces = self._merge_details(old, repriced, correct=correct)
        corrected = differs | replaces
        same = known & ~corrected & ~adds
        tally.corrected += int(corrected.sum())
        tally.unchanged += int(same.sum())
        tally.new += int((self.wanted & ~corrected & ~same).sum())
        self.wanted &= ~same

    def _merge_details(
        self, on_record: Mapping[str, Floats], repriced: Flags, *, correct: bool
    ) -> tuple[Flags, Flags]:
        """Fill blanks from the record. Gives the rows that add a detail, and those that replace one.

        Vendors differ on a day's range, and it moves no level, so the one on record stands unless `correct`.
        A corrected close drops the evidence that came with the wrong one, but keeps its volume.
        """
        adds, replaces = np.zeros((2, len(self._values)), np.bool_)
        for name in on_record.keys() | self._details.keys():
            old, new = on_record.get(name, self._blank), self._details.get(name, self._blank)
            if name != "volumes":
                old = np.where(repriced, np.nan, old)
            first, second = (new, old) if correct else (old, new)
            self._details[name] = merged = np.where(np.isnan(first), second, first)
            adds |= np.isnan(old) & ~np.isnan(merged)
            replaces |= np.abs(merged - old) > 0
        return adds, replaces

    def fresh(self) -> _Fresh:
        """The rows that are still wanted."""
        details = {name: column[self.wanted] for name, column in self._details.items()}
        return _Fresh(self._day, self._numbers[self.wanted], self._values[self.wanted], details)

    def _to_report(self, wrong: Flags) -> list[int]:
        return where(wrong)[: max(0, InputError.MOST_SHOWN + 1 - len(self._remarks.problems))]

    def _refuse(self, row: int, fault: str) -> None:
        words = f"{self._symbols[self._numbers[row]]} on {self._day} " + fault
        self._remarks.refuse(self._place(row), self._what, words)

    def _place(self, row: int) -> Place:
        return self._window.place(self._span.start + row)
