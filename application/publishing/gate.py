"""The gate: what holds a launch on a day, and the record of what it held or let through."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from typing import Any

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import InputError
from groundrules.domain.events.publication import CLOSE, PublicationHeld, PublishedInDoubt
from groundrules.domain.messages import Message, call
from groundrules.storage import streams
from groundrules.storage.envelope import encode
from groundrules.storage.store import Head, Pending, Store, head_of
from ..calculation.inputs import Inputs
from ..calculation.replay import Replay
from ..checks.holds import HoldFinder
from .holds import FINDING, Hold, hold_for_approval, hold_for_finding


class Gate:
    """Decides what holds each launch on each day of a replay: open findings, and unapproved entries."""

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
        self._findings: dict[str, dict[str, Hold]] = {}
        self._defect: str | None = None

    @contextmanager
    def _checking(self) -> Iterator[None]:
        """Turn a defect in the checks into a finding that holds every day from then on."""
        try:
            yield
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            self._finder = None
            self._defect = (
                f"The checks failed on this data, which is a defect in groundrules ({error!r:.200})."
            )

    def weigh_findings(self, first: date, last: date) -> None:
        """Have the findings of these days weighed as the replay opens them."""
        if first <= last:
            with self._checking():
                self._finder = HoldFinder(self._inputs, first, last, self._desk.controls.hold_bp)

    def before_open(self, replay: Replay) -> None:
        """Note the holdings of the last close. Call it just before each open of the replay."""
        if self._finder:
            with self._checking():
                self._finder.before_open(replay)

    def after_open(self, replay: Replay) -> None:
        """Weigh the findings that bear on the day just opened, for `findings` to give."""
        self._findings = defaultdict(dict)
        weighed = []
        with self._checking():
            weighed = self._finder.after_open(replay) if self._finder else []
        by_finding: dict[tuple[str, str], list[Any]] = defaultdict(list)
        for each in weighed:
            by_finding[each.family, each.finding.id].append(each)
        for (family, name), its in by_finding.items():
            self._findings[family][name] = hold_for_finding(its[0].finding, family, its[0].day)
        if self._defect:
            for family, aggregate in replay.aggregates.items():
                indices = tuple(index.id for index in aggregate.indices)
                hold = Hold(
                    FINDING, "checks-failed", replay.next_day, (family,), self._defect, indices=indices
                )
                self._findings[family] = {hold.id: hold}

    def findings(self, family: str) -> list[Hold]:
        """The open findings that reach the threshold on the day just opened."""
        return list(self._findings[family].values()) if family in self._findings else []

    def findings_at_launch(self, replay: Replay, family: str) -> list[Hold]:
        """The open findings that bear on a launch's own close, which the replay has just made."""
        day = replay.closed
        self.weigh_findings(index_days.shift(day, 1), index_days.shift(day, 1))
        self.before_open(replay)
        self.after_open(replay)
        raised = (hold for hold in self.findings(family) if not hold.finding or hold.finding.date <= day)
        return [attrs.evolve(hold, date=day) for hold in raised]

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
