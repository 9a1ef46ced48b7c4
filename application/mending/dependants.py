"""The later entries that depend on one which is to be undone."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from datetime import date

import numpy as np

from groundrules.domain.errors import InputError, Place
from groundrules.domain.events.packing import unpack_whole
from groundrules.domain.events.recorded import FactWithdrawn, IndexLaunched, PricesRecorded, SecurityWithdrawn
from groundrules.domain.facts import Fact, Security
from groundrules.domain.messages import Message, call, joined
from groundrules.domain.wording import listed
from groundrules.projections.read_model import journal, queries
from groundrules.storage import streams
from ..calculation.inputs import Inputs
from ..journal.entry import Entry
from ..recording.earlier_input import closes_dated
from ..recording.refusals import company_problems

_MOST_NAMED = 10


class Dependants:
    """Gathers the entries that depend on `target`, while its undoing is drafted in `entry`."""

    def __init__(self, entry: Entry, target: journal.JournalEntry) -> None:
        self._entry, self._known, self._target = entry, entry.known, target
        self._undone = journal.undone(entry.known)
        self._why: dict[int, str] = {}
        self.warnings: list[str] = []

    def add(self, number: int | None, why: str) -> None:
        """Note an entry, unless it is no later, or it and its own undoing cancel out."""
        if number is not None and number > self._target.entry and number not in self._undone:
            undoes = journal.entry_numbered(self._known, number).undoes if self._undone else None
            if undoes is None or undoes <= self._target.entry:
                self._why.setdefault(number, why)

    def of_launch(self, family: str) -> None:
        """Note the amendments and the cessation of a launch that is to be withdrawn."""
        for mandate in (*self._entry.inputs.amendments, *self._entry.inputs.cessations):
            if mandate.index == family:
                for position in queries.positions_of(self._known, [mandate.id])[-1:]:
                    self.add(journal.entry_at(self._known, position), f"is {mandate.title()[0]}")

    def refuse_if_any(self, restored: Sequence[Fact]) -> None:
        """Look for those that only the whole draft shows, and refuse it if there is any at all."""
        for position in queries.positions_of(self._known, [fact.id for fact in restored]):
            self.add(journal.entry_at(self._known, position), "records the same fact again")
        events = self._entry.events.rows
        after = self._entry.drafted
        if any(isinstance(event, FactWithdrawn | SecurityWithdrawn) for event in events):
            gone = self._known.directory.names - self._known.directory.after(events).names
            self._of_names(gone, after)
        self._of_launches(after)
        if self._why:
            raise InputError(self._refusal())
        rows = [(Place(), event) for event in events if isinstance(event, Security)]
        if problems := list(company_problems(after, rows)):
            raise InputError(problems)

    def _of_names(self, gone: Collection[str], after: Inputs) -> None:
        """Facts and closes that would be about nobody."""
        withdrawn = {event.id for event in self._entry.events.rows if isinstance(event, FactWithdrawn)}
        orphans = [(at, f) for at, f in queries.facts_naming(self._known, gone) if f.id not in withdrawn]
        for position, fact in orphans:
            name = next(name for name in fact.securities if name in gone)
            self.add(journal.entry_at(self._known, position), f"records a fact about {name}")
        if orphans:
            self.warnings.append(
                f"These facts are now about securities that are not on record, and a run stops at them: "
                f"{listed([fact.id for _, fact in orphans])}."
            )
        # Closes that were on record without their security before may be so again.
        earlier = len(Inputs(after.store, self._target.entry - 1).tickers)
        numbers = [n for n, ticker in enumerate(after.tickers) if n >= earlier and ticker in gone]
        for day in queries.days_priced_after(self._known, self._target.position) if numbers else ():
            self._of_closes(day, numbers, after)
            if len(self._why) > _MOST_NAMED:
                break

    def _of_closes(self, day: date, numbers: Sequence[int], after: Inputs) -> None:
        priced = closes_dated(after, day)
        standing = [number for number in numbers if after.tickers[number] in priced]
        for stored in after.store.read(streams.of_day(day)) if standing else ():
            event = stored.open()
            if isinstance(event, PricesRecorded) and event.day == day:
                for number in np.intersect1d(unpack_whole(event.tickers), standing)[:1]:
                    self.add(stored.stamp.entry, f"records closes of {after.tickers[number]}")

    def _of_launches(self, after: Inputs) -> None:
        """Launches that would be left with nothing to value."""
        totals = self._entry.totals
        for stored in after.store.read(streams.LAUNCHES):
            launch = stored.open()
            if isinstance(launch, IndexLaunched) and after.launches.get(launch.family) == launch:
                given = dict(launch.constituents or ()).keys() & self._entry.inputs.securities.keys()
                is_priced = (
                    (totals.first_priced or date.max) <= launch.day <= (totals.last_priced or date.min)
                )
                if not (is_priced and after.securities and given <= after.securities.keys()):
                    self.add(stored.stamp.entry, f"launches {launch.family} on what it recorded")

    def _refusal(self) -> str:
        numbers = sorted(self._why, reverse=True)
        lines = [f"  entry {number} {self._why[number]}" for number in numbers[:_MOST_NAMED]]
        lines += ["  and others"] * (len(numbers) > _MOST_NAMED)
        cure = Message(
            "Cancel or correct just what is wrong, or undo those first, starting with ",
            call("undo", entry=numbers[0], reason=...),
        )
        head = f"Entry {self._target.entry} cannot be undone, because later entries depend on it:"
        return joined("\n", [head, *lines, cure])
