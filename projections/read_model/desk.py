"""The desk's controls, acknowledgements and pending approvals, as they stood at one journal entry."""

from __future__ import annotations

from datetime import date, datetime
from functools import cached_property
from typing import Any, Protocol

import attrs

from groundrules.domain.events.desk import ApprovalRequested, ControlsSet, EntriesApproved
from groundrules.domain.events.recorded import AcknowledgementWithdrawn, EntryMade, FindingAcknowledged
from groundrules.domain.wording import figure
from groundrules.storage import streams
from groundrules.storage.envelope import Envelope
from groundrules.storage.store import Store


class AtEntry(Protocol):
    """A ledger up to one entry of its journal, such as a `KnownLedger` or `Inputs`."""

    @property
    def store(self) -> Store: ...
    @property
    def entry(self) -> int: ...


@attrs.frozen
class Controls:
    """The settings by which a desk decides what may go out."""

    hold_bp: float = 1.0
    """The impact, in basis points, at which an open finding holds an index."""
    four_eyes: bool = False

    def is_loosened_by(self, name: str, value: float) -> bool:
        """Whether a new value for a control would let more go out unchecked."""
        return value > self.hold_bp if name == "hold_bp" else bool(value < getattr(self, name))


@attrs.frozen
class WaitingEntry:
    """A journal entry that was made under four eyes, and that nobody has approved yet."""

    entry: int
    command: str
    summary: str
    by: str
    recorded_at: datetime
    first_day: date
    """The first day that it holds: `date.min` for every day, and `date.max` for none."""
    families: tuple[str, ...]
    """The launches that it holds; none means all."""


@attrs.frozen
class ControlsChange:
    """One change of the controls, for the board's report."""

    entry: int
    by: str
    recorded_at: datetime
    reason: str
    words: str
    approved_by: str | None


@attrs.frozen
class AcknowledgedFinding:
    """Somebody's word that the data behind a finding is right."""

    finding: str
    reason: str
    by: str
    recorded_at: datetime
    entry: int
    withdrawn: bool = False
    awaits_approval: bool = False
    """Whether it was made under four eyes, and no second person has approved it."""


def acknowledgements(ledger: AtEntry) -> list[AcknowledgedFinding]:
    """Every acknowledgement, oldest first. One that was taken back is marked so."""
    rows: list[AcknowledgedFinding] = []
    unapproved = Desk(ledger).unapproved
    for stored in ledger.store.read(streams.ACKNOWLEDGEMENTS):
        by, entry = stored.stamp.by, stored.stamp.entry
        event = stored.open() if entry <= ledger.entry else None
        if isinstance(event, FindingAcknowledged):
            made = event.finding, event.reason, by, stored.recorded_at, entry
            rows.append(AcknowledgedFinding(*made, awaits_approval=entry in unapproved))
        elif isinstance(event, AcknowledgementWithdrawn):
            rows = [attrs.evolve(r, withdrawn=True) if r.finding == event.finding else r for r in rows]
    return rows


def accepted_findings(ledger: AtEntry) -> set[str]:
    """The ids of the findings whose acknowledgements stand, and have any approval that they need."""
    return {row.finding for row in acknowledgements(ledger) if not (row.withdrawn or row.awaits_approval)}


def settings_in_words(settings: dict[str, Any]) -> str:
    """New values of the controls in words, such as `hold-bp 5, four-eyes on`."""
    return ", ".join(
        f"{name.replace('_', '-')} {('off', 'on')[value] if isinstance(value, bool) else figure(value)}"
        for name, value in settings.items()
    )


class Desk:
    """Reads the controls, the requests for approval and the approvals from the ledger."""

    def __init__(self, ledger: AtEntry) -> None:
        self._store, self._entry = ledger.store, ledger.entry
        self._settings: list[tuple[Envelope, ControlsSet]] = []
        self.requests: dict[int, ApprovalRequested] = {}
        """Each entry that was made under four eyes."""
        self.approved_by: dict[int, str] = {}
        for envelope in self._store.read(streams.DESK):
            if (entry := envelope.stamp.entry) <= self._entry:
                match event := envelope.open():
                    case ControlsSet():
                        self._settings.append((envelope, event))
                    case ApprovalRequested():
                        self.requests[entry] = event
                    case EntriesApproved():
                        self.approved_by |= dict.fromkeys(event.entries, envelope.stamp.by)
        self.unapproved = self.requests.keys() - self.approved_by.keys()

    @cached_property
    def controls(self) -> Controls:
        """Those in force. A stricter value counts at once, and under four eyes a looser one once approved."""
        controls = Controls()
        for envelope, event in self._settings:
            counts = envelope.stamp.entry not in self.unapproved
            changes: dict[str, Any] = {
                name: value
                for name, value in event.settings().items()
                if name != "gate" and (counts or not controls.is_loosened_by(name, value))
            }
            controls = attrs.evolve(controls, **changes)
        return controls

    def as_asked(self, name: str) -> Any:
        """The latest value given for a control, approved or not."""
        values = (event.settings().get(name) for _, event in reversed(self._settings))
        return next((value for value in values if value is not None), getattr(Controls(), name))

    @cached_property
    def changes(self) -> list[ControlsChange]:
        """Every change of the controls, oldest first."""
        changes = []
        for stored, event in self._settings:
            entry, made = stored.stamp.entry, (stored.stamp.by, stored.recorded_at, event.reason)
            words = settings_in_words(event.settings()) + " (not approved)" * (entry in self.unapproved)
            changes.append(ControlsChange(entry, *made, words, self.approved_by.get(entry)))
        return changes

    @cached_property
    def waiting(self) -> list[WaitingEntry]:
        """Oldest first. An entry that was undone no longer waits: the `undo` does, in its place."""
        if not (numbers := self.unapproved):
            return []
        waiting, undone = [], set[int | None]()
        for envelope in reversed(self._store.read(streams.JOURNAL, gt=min(numbers) - 1, lte=self._entry)):
            number, made = envelope.originator_version, envelope.open()
            assert isinstance(made, EntryMade)
            if number not in undone:
                undone.add(made.undoes)
                if number in numbers:
                    request, author = self.requests[number], (envelope.stamp.by, envelope.recorded_at)
                    held = request.first_day or date.max, request.families
                    waiting.append(WaitingEntry(number, made.command, made.summary, *author, *held))
        return waiting[::-1]

    def holding(self, family: str, day: date) -> list[WaitingEntry]:
        """The waiting entries that hold one day of a launch."""
        return [w for w in self.waiting if w.first_day <= day and family in (w.families or (family,))]
