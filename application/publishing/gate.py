"""The gate: what holds a launch on a day, and the record of what it held or let through."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date

import attrs

from groundrules.domain.errors import InputError
from groundrules.domain.event import Event
from groundrules.domain.events.decisions import Decision
from groundrules.domain.events.publication import CLOSE, PublicationHeld, PublishedInDoubt
from groundrules.domain.market.trading_day import DayInputs
from groundrules.domain.messages import Message, call
from groundrules.storage import streams
from groundrules.storage.envelope import encode
from groundrules.storage.store import Head, Pending, Store
from ..calculation.inputs import Inputs
from ..calculation.replay import Replay
from ..checks.findings import Finding
from ..checks.holds import HoldFinder, scan_for
from ..checks.scan import Scan
from ..checks.trials import with_tried_cures
from .holds import FINDING, Hold, hold_for_approval, hold_for_finding

_DEFECTS = (ArithmeticError, LookupError, TypeError, ValueError)
"""What a check that is faulty may raise on odd figures."""


class Gate:
    """Decides what holds each launch on each day of a replay: open findings, and unapproved entries.

    Before its holds are shown to anybody, they must go through `with_cures`.
    """

    def __init__(self, inputs: Inputs, despite: str | None = None) -> None:
        """`despite` is the user's reason for going past findings. It never passes an unapproved entry."""
        self._inputs, self._desk, self.despite = inputs, inputs.desk, despite
        if despite is not None and self._desk.controls.four_eyes:
            raise InputError(
                Message(
                    "Four eyes are on, so one person cannot go past findings. Acknowledge each, "
                    "and have somebody else approve that: ",
                    call("acknowledge", finding=..., reason=...),
                )
            )
        self._finder: HoldFinder | None = None
        self.scan: Scan | None = None
        """The checks' work, unless they had none to do, or failed."""
        self._findings: dict[str, dict[str, Hold]] = {}
        self._defect: str | None = None

    def weigh_findings(self, first: date, last: date, earlier: Scan | None = None) -> None:
        """Have the findings of these days weighed as `open` and `close` step through them.

        `earlier` is the scan of a gate that has weighed the days before these, on the same inputs.
        """
        if first <= last:
            with self._checking():
                self.scan = scan_for(self._inputs, first, last, earlier)
                self._finder = HoldFinder(self._inputs, first, self.scan.remembered)

    def open(self, replay: Replay, inputs: DayInputs | None = None) -> dict[str, list[Decision]]:
        """Open the replay's next day, as `Replay.open` does, and note the findings that hold it."""
        self._findings = {}
        if self._finder:
            with self._checking():
                self._finder.before_open(replay)
        opened = replay.open(inputs)
        self._note(replay, replay.next_day, lambda finder: finder.at_open(replay, opened))
        return opened

    def close(self, replay: Replay) -> dict[str, list[Decision]]:
        """Close the replay's day, and add the findings that only a close shows, such as a launch's."""
        closed = replay.close()
        self._note(replay, replay.closed, lambda finder: finder.at_close(replay, closed))
        return closed

    def _note(
        self, replay: Replay, day: date, find: Callable[[HoldFinder], dict[str, list[Finding]]]
    ) -> None:
        holds: list[Hold] = []
        if self._finder:
            with self._checking():
                holds = [
                    # A finding that is gone past is never shown with cures, so it keeps no untried ones.
                    hold_for_finding(each.offering(()) if self.despite else each, family, day)
                    for family, found in find(self._finder).items()
                    for each in found
                ]
        for family, aggregate in replay.aggregates.items() if self._defect else ():
            indices = tuple(index.id for index in aggregate.indices)
            holds.append(Hold(FINDING, "checks-failed", day, (family,), self._defect or "", indices=indices))
        for hold in holds:
            self._findings.setdefault(hold.families[0], {}).setdefault(hold.id, hold)

    @contextmanager
    def _checking(self) -> Iterator[None]:
        """Turn a defect in the checks into a finding that holds every day from then on."""
        try:
            yield
        except _DEFECTS as error:
            self._finder = self.scan = None
            self._defect = (
                f"The checks failed on this data, which is a defect in groundrules ({error!r:.200})."
            )

    def findings(self, family: str) -> list[Hold]:
        """The open findings that hold a launch on the day in hand."""
        return list(self._findings.get(family, {}).values())

    def approvals(self, family: str, day: date, *, own: bool = False) -> list[Hold]:
        """The unapproved entries that hold one day of a launch. `own` keeps to those that name the launch."""
        waiting = (each for each in self._desk.holding(family, day) if each.families or not own)
        return [hold_for_approval(each, family, day) for each in waiting]

    def keep(self) -> None:
        """Save the checks' work, if they had any to do, for the next run."""
        if self.scan and not self._inputs.has_draft:
            self.scan.keep()


def with_cures(inputs: Inputs, holds: Sequence[Hold]) -> list[Hold]:
    """The same holds, with those cures of each finding that work. Trying them is slow, so do many at once."""
    findings = {hold.id: hold.finding for hold in holds if hold.finding}
    try:
        tried = {each.id: each for each in with_tried_cures(inputs, list(findings.values()))}
    except _DEFECTS as error:
        defect = f" Its cures could not be tried, which is a defect in groundrules ({error!r:.200})."
        tried = {key: attrs.evolve(f.offering(()), cause=f.cause + defect) for key, f in findings.items()}
    return [hold.offering(tried[hold.id]) if hold.finding else hold for hold in holds]


def record_of_doubts(
    family: str, doubts: Sequence[Hold], despite: str | None, way: str = CLOSE
) -> Iterator[Pending]:
    """The event that records the findings that a command went past, and the reason given."""
    if doubts:
        stored = tuple(hold.as_doubt() for hold in doubts)
        yield (
            streams.of_gate(family),
            encode(PublishedInDoubt(family=family, doubts=stored, reason=despite, way=way)),
        )


def record_of_holds(
    store: Store, family: str, holds: Sequence[Hold], heads: dict[str, Head]
) -> Iterator[Pending]:
    """The event that records a family's holds, unless the same ones stand on record already."""
    stream = streams.of_gate(family)
    doubts = tuple(hold.as_doubt() for hold in holds)
    event = PublicationHeld(family=family, day=min(hold.date for hold in holds), doubts=doubts)
    heads[stream] = store.head(stream)
    if standing_hold(store, family) != event:
        yield stream, encode(event)


def standing_hold(store: Store, family: str) -> Event | None:
    """The gate's last hold of a family since it last published. Files sent past a hold do not lift it."""
    (published,) = store.read(streams.of_family(family), desc=True, limit=1)
    stream = streams.of_gate(family)
    for envelope in store.backwards(stream, store.head(stream).version):
        if envelope.stamp.microseconds < published.stamp.microseconds:
            break
        if envelope.topic == PublicationHeld.TOPIC:
            return envelope.open()
    return None
