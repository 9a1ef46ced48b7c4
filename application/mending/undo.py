"""`undo`: withdraw all that one journal entry recorded, and bring back what it replaced.

It is an entry of ordinary events, so the rules need to know nothing of it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from datetime import date
from typing import Any

import attrs
import numpy as np

from groundrules.domain.errors import InputError
from groundrules.domain.event import Event
from groundrules.domain.events import recorded
from groundrules.domain.events.desk import ControlsSet
from groundrules.domain.events.packing import unpack_whole
from groundrules.domain.events.recorded import PricesRecorded, RatesRecorded
from groundrules.domain.facts import Fact, Security, Withholding
from groundrules.domain.market.closes import closes_event, merge_closes, withdrawal_event
from groundrules.projections.read_model import journal
from groundrules.projections.read_model.database import ReadModel
from groundrules.storage import streams
from ..calculation.inputs import ROWS_OF_INPUT, Inputs, statement_of
from ..journal.entry import Entry
from ..recording.quotes import add_rates
from ..recording.rows import add_security, note_presence_changed
from ..recording.snapshots.late_actions import keep_snapshot_counts
from .dependants import Dependants
from .withdrawal import Cancellation, committed, recount_priced_dates, withdraw_launch

_NOT_REVERSED = (streams.JOURNAL, streams.LEDGER, streams.NOTICES, streams.SNAPSHOTS)
"""Streams that need no event to reverse theirs. Whoever reads the last two skips entries that are undone."""


def undo(model: ReadModel, number: int, reason: str, *, by: str) -> Cancellation:
    """Undo the journal entry with this number, by a new entry."""
    return committed(model, lambda: draft_undo(model, number, reason), by)


def draft_undo(model: ReadModel, number: int, reason: str) -> tuple[Entry, Cancellation]:
    """The entry that would undo another, not committed. It is refused if later entries depend on that."""
    entry, name = Entry(model), f"entry:{number}"
    target = journal.entry_numbered(entry.known, number)
    if target.undone_by is not None:
        return entry, Cancellation(
            name, f"Entry {number} was undone already, by entry {target.undone_by}.", None
        )
    if target.command == "approve":
        raise InputError(f"Entry {number} is an approval, which stands. Undo the entry that it approved.")
    undoing = _Undoing(entry, target, reason)
    undoing.reverse()
    # The summary of a launch or an amendment is no sentence, and has no full stop.
    what = f"entry {number} ({target.command}): {target.summary}{'.' * (not target.summary.endswith('.'))}"
    if target.undoes is not None:
        what = f"entry {number}, the undoing of entry {target.undoes}."
    entry.totals = attrs.evolve(entry.totals, undoes=number)
    warnings = [*undoing.dependants.warnings, *keep_snapshot_counts(entry).values()]
    entry.finish("undo", f"Undid {what}", reason)
    affects_from = entry.totals.affects_from
    return entry, Cancellation(name, f"Undid {what}", affects_from, warnings, proposal=f"Would undo {what}")


def _statements(event: Event) -> Iterator[tuple[Hashable, Any]]:
    """What an event is about within its stream, each with what then stands there. Closes are kept apart."""
    match event:
        case _ if isinstance(event, ROWS_OF_INPUT):
            key, row = statement_of(event)
            yield ("launch" if hasattr(event, "family") else "row", key), row
        case RatesRecorded():
            yield from ((("rate", event.day, pair), rate) for pair, rate in event.by_pair().items())
        case recorded.TickersListed():
            yield from ((("currency", name), stated) for name, stated in (event.currencies or {}).items())
        case recorded.ClosesBackAdjusted():
            yield ("adjusted", event.ticker), event.span
        case recorded.FindingAcknowledged():
            yield ("finding", event.finding), event
        case recorded.AcknowledgementWithdrawn():
            yield ("finding", event.finding), None
        case ControlsSet():
            yield from ((("control", name), value) for name, value in event.settings().items())


class _Undoing:
    """Drafts in `entry` the events that reverse those of `target`."""

    def __init__(self, entry: Entry, target: journal.JournalEntry, reason: str) -> None:
        self._entry, self._target, self._reason = entry, target, reason
        self.dependants = Dependants(entry, target)
        self._restored: list[Fact] = []
        self._has_closes = False

    def reverse(self) -> None:
        """Add every reversing event, and refuse if a later entry depends on the target."""
        entry = self._entry
        for stream in journal.streams_written(entry.known, self._target):
            if stream not in _NOT_REVERSED and not stream.startswith(streams.INDEX_PREFIX):
                events = [(stored.stamp.entry, stored.open()) for stored in entry.store.read(stream)]
                self._reverse_rows(stream, events)
                self._reverse_closes(stream, [(n, e) for n, e in events if type(e) is PricesRecorded])
        # A corrected fact may have moved to another day, and its id must be free before it returns.
        for fact in self._restored:
            entry.add_fact(fact)
        if self._has_closes:
            recount_priced_dates(entry)
        self.dependants.refuse_if_any(self._restored)

    def _reverse_rows(self, stream: str, events: Sequence[tuple[int, Event]]) -> None:
        """Put back what stood before each of the target's statements. An event comes with its entry."""
        before: dict[Hashable, Any] = {}
        after: dict[Hashable, Any] = {}
        for number, event in events:
            for key, value in _statements(event):
                if number <= self._target.entry:
                    (after if number == self._target.entry else before)[key] = value
                elif key in after:
                    self.dependants.add(number, "changes the same things again")
        rates: dict[date, dict[str, float]] = defaultdict(dict)
        controls, currencies = {}, {}
        for key, new in after.items():
            match key:
                case ("rate", date() as day, str(pair)):
                    rates[day][pair] = before.get(key, np.nan)
                case ("control", str(name)):
                    earlier = Inputs(self._entry.store, self._target.entry - 1)
                    controls[name] = getattr(earlier.desk.controls, name)
                case ("currency", str(ticker)):
                    currencies[ticker] = before.get(key)
                case ("adjusted", str(ticker)):
                    self._entry.add(stream, recorded.ClosesBackAdjusted(ticker=ticker, span=before.get(key)))
                    self._entry.affects(self._target.affects_from)
                case _:
                    self._reverse_row(stream, before.get(key), new)
        for day, pairs in rates.items():
            add_rates(self._entry, day, pairs, np.array(list(pairs.values())))
        if currencies:
            self._entry.add(stream, recorded.TickersListed(tickers=(), currencies=currencies))
        if controls:
            self._entry.add(stream, ControlsSet(**controls, reason=self._reason))
            self._entry.touches(date.min)

    def _reverse_row(self, stream: str, old: Event | None, new: Event | None) -> None:
        """Withdraw the row that the target brought, and restore the one that it replaced or withdrew."""
        entry, reason = self._entry, self._reason
        match new, old:
            case Fact() as fact, _:
                entry.withdraw(fact, f"undone: {reason}")
            case Security() as row, None:
                entry.add(stream, recorded.SecurityWithdrawn(security=row.security, reason=reason))
                note_presence_changed(entry, row)
            case Withholding(country=country, effective=day), None:
                entry.add(
                    stream, recorded.WithholdingWithdrawn(country=country, effective=day, reason=reason)
                )
                entry.affects(day)
            case recorded.FindingAcknowledged(finding=finding), None:
                entry.add(stream, recorded.AcknowledgementWithdrawn(finding=finding, reason=reason))
            case recorded.IndexLaunched() as launch, _:
                self.dependants.of_launch(launch.family)
                withdraw_launch(entry, launch, reason)
        match old:
            case Fact():
                self._restored.append(old)
            case Security():
                add_security(entry, new if isinstance(new, Security) else None, old, is_priced=True)
                if new is None:
                    note_presence_changed(entry, old)
            case Withholding():
                entry.add(stream, old)
                entry.has_input_on(old.effective)
            case recorded.FindingAcknowledged():
                entry.add(stream, old)
                entry.touches(date.min)
            case recorded.IndexLaunched():
                raise InputError(
                    f"Entry {self._target.entry} withdrew the launch of {old.family}, whose levels must be "
                    f"published afresh. Launch it again, on {old.day}."
                )

    def _reverse_closes(self, stream: str, events: Sequence[tuple[int, PricesRecorded]]) -> None:
        target = self._target.entry
        for day in sorted({event.day for number, event in events if number == target}):
            dated = [(number, event) for number, event in events if event.day == day]
            tickers = np.unique(np.concatenate([unpack_whole(e.tickers) for n, e in dated if n == target]))
            for number, event in dated:
                if number > target and np.isin(unpack_whole(event.tickers), tickers).any():
                    self.dependants.add(number, f"changes its closes of {day} again")
            # The blank event stands in where there is no earlier one.
            earlier = [event for number, event in dated if number < target]
            old = merge_closes([withdrawal_event(day, tickers), *earlier])
            _, mine, theirs = np.intersect1d(tickers, old.tickers, return_indices=True)
            columns = {}
            for name, column in {"prices": old.prices, **old.details()}.items():
                columns[name] = np.full(len(tickers), np.nan)
                columns[name][mine] = column[theirs]
            self._entry.add(stream, closes_event(day, tickers, columns.pop("prices"), columns))
            self._entry.has_input_on(day)
            self._has_closes = True
