"""The gate: what holds a launch on a day, and the record of what it held or was passed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date

import attrs

from groundrules.domain.errors import GroundrulesError
from groundrules.domain.events.publication import PublicationHeld, PublishedInDoubt
from groundrules.domain.wording import printable
from groundrules.projections.read_model.desk import WaitingEntry
from groundrules.storage import streams
from groundrules.storage.envelope import encode
from groundrules.storage.store import Head, Pending, Store, head_of
from ..calculation.inputs import Inputs
from ..calculation.replay import Replay
from ..checks.holds import HoldFinder
from .results import APPROVAL, FINDING, Hold


class Gate:
    def __init__(self, inputs: Inputs, *, is_on: bool) -> None:
        """It is on if asked to be, or if the desk's controls say so. Approvals are awaited either way."""
        self._inputs, self._desk = inputs, inputs.desk
        self.is_on = is_on or self._desk.controls.gate
        self._finder: HoldFinder | None = None
        self._findings: dict[str, dict[str, Hold]] = {}
        self.warnings: list[str] = []

    @contextmanager
    def _checking(self) -> Iterator[None]:
        """A defect in a check must neither stop a plain run nor let anything past the gate."""
        try:
            yield
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            failed = f"The checks failed on this data, which is a defect in groundrules ({error!r:.200})."
            if self.is_on:
                cure = "With the gate off, `groundrules run` publishes unchecked."
                raise GroundrulesError(f"{failed} No unchecked day was published. {cure}") from error
            self._finder = None
            self.warnings.append(f"{failed} These days were published unchecked.")

    def weigh_findings(self, first: date, last: date) -> None:
        """Have the findings of these days weighed as the replay opens them."""
        if first <= last:
            with self._checking():
                self._finder = HoldFinder(self._inputs, first, last, self._desk.controls.hold_bp)

    def before_open(self, replay: Replay) -> None:
        if self._finder:
            with self._checking():
                self._finder.before_open(replay)

    def after_open(self, replay: Replay) -> None:
        self._findings = defaultdict(dict)
        weighed = []
        with self._checking():
            weighed = self._finder.after_open(replay) if self._finder else []
        for each in weighed:
            finding, found = each.finding, self._findings[each.family]
            hold = found.get(finding.id) or Hold(
                FINDING,
                finding.id,
                each.day,
                (each.family,),
                finding.cause,
                finding.command,
                finding.security,
            )
            impacts = hold.impacts | {each.index: each.impact_bp}
            found[finding.id] = attrs.evolve(hold, indices=tuple(impacts), impacts=impacts, finding=finding)

    def findings(self, family: str) -> list[Hold]:
        """The open findings that reach the threshold on the day just opened."""
        return list(self._findings[family].values()) if family in self._findings else []

    def approvals(self, family: str, day: date) -> list[Hold]:
        return [hold_for_approval(waiting, family, day) for waiting in self._desk.holding(family, day)]

    def own_approvals(self, family: str, day: date) -> list[Hold]:
        """Only those of entries about the launch itself, such as its cessation."""
        own = (waiting for waiting in self._desk.holding(family, day) if waiting.families)
        return [hold_for_approval(waiting, family, day) for waiting in own]

    def keep(self) -> None:
        """Save the checks' work, if they had any to do, for the next run."""
        if self._finder:
            self._finder.keep()


def hold_for_approval(waiting: WaitingEntry, family: str, day: date) -> Hold:
    cause = (
        f"Entry {waiting.entry} ({waiting.command}: {waiting.summary}) awaits the approval of "
        f"someone other than {printable(waiting.by)}."
    )
    return Hold(
        APPROVAL, f"entry-{waiting.entry}", day, (family,), cause, f"groundrules approve {waiting.entry}"
    )


def record_of_doubts(store: Store, family: str, doubts: Sequence[Hold]) -> Iterator[Pending]:
    """The event that records the findings that a run passed, if the ledger's format has it already.

    A plain run must not shut an earlier release out of a ledger.
    """
    if doubts and store.format() >= PublishedInDoubt.FORMAT:
        event = PublishedInDoubt(family=family, doubts=tuple(hold.as_doubt() for hold in doubts))
        yield streams.of_gate(family), encode(event)


def record_of_holds(
    store: Store, family: str, holds: Sequence[Hold], heads: dict[str, Head]
) -> Iterator[Pending]:
    """The event that records a family's holds, unless it is the last on record already."""
    stream = streams.of_gate(family)
    doubts = tuple(hold.as_doubt() for hold in holds)
    event = PublicationHeld(family=family, day=min(hold.date for hold in holds), doubts=doubts)
    latest = store.read(stream, desc=True, limit=1)
    heads[stream] = head_of(latest)
    if not latest or latest[0].open() != event:
        yield stream, encode(event)


def is_held(store: Store, family: str) -> bool:
    """Whether the gate has held a family since it last published."""
    (last,) = store.read(streams.of_family(family), desc=True, limit=1)
    return any(
        envelope.topic == PublicationHeld.TOPIC and envelope.stamp.microseconds >= last.stamp.microseconds
        for envelope in store.read(streams.of_gate(family), desc=True, limit=1)
    )
