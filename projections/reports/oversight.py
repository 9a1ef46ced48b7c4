"""What people decided in a period: exceptions, holds, acknowledgements, mended input and mandates."""

from __future__ import annotations

import json
import re
from collections.abc import Collection
from datetime import date, datetime

import attrs

from groundrules.domain import index_days
from groundrules.domain.events.recorded import (
    AcknowledgementWithdrawn,
    Amendment,
    Cessation,
    FindingAcknowledged,
)
from groundrules.domain.facts import Fact, RuleException
from groundrules.domain.rulebook.groups import family_of
from groundrules.storage import streams
from ..read_model.as_known import KnownLedger, fact_from_row
from ..read_model.desk import ControlsChange, Desk
from ..read_model.journal import JournalEntry, entries
from ..results.rows import Rows

_DATE = re.compile(r"\d{4}-\d\d-\d\d")


@attrs.frozen
class BoardException:
    date: date
    id: str
    action: str
    index: str | None
    security: str | None
    terms: str
    reason: str
    approved_by: str
    urgent: bool
    recorded_by: str
    withdrawn: bool
    """Whether it has been cancelled or corrected since."""


@attrs.frozen
class HeldDay:
    date: date
    id: str
    kind: str
    security: str | None
    cause: str
    indices: tuple[str, ...]
    impact_bp: float
    outcome: str
    """`held`, if it still is; `acknowledged`; `cleared`; or `published through`, if nothing held the day."""


@attrs.frozen
class AcknowledgedFinding:
    finding: str
    reason: str
    by: str
    recorded_at: datetime
    entry: int
    withdrawn: bool = False


@attrs.frozen
class MandateChange:
    """A launch, an amendment or a cessation."""

    date: date
    index: str
    kind: str
    terms: str
    recorded_by: str
    withdrawn: bool


class Oversight:
    """What has a market date belongs to the period of that date.

    So does what was recorded in it: by the clock, or while the desk was publishing the period's days.
    """

    def __init__(self, known: KnownLedger, start: date, end: date, families: Collection[str] | None) -> None:
        """`families` is None for the whole ledger."""
        self._known, self._start, self._end, self._families = known, start, end, families
        self._period = {"start": str(start), "end": str(end)}
        first_published = "from phases where phase = 'close' and position <= :known and date"
        (self._opens,) = known.one(
            f"select coalesce(min(position), 0) {first_published} = "
            f"(select max(date) {first_published} < :start)",
            **self._period,
        )
        (closes,) = known.one(f"select min(position) {first_published} > :end", **self._period)
        self._closes = closes or known.position + 1
        self._entries = {entry.entry: entry for entry in entries(known)}

    def _covers(self, day: date | None) -> bool:
        return day is not None and self._start <= day <= self._end

    def was_recorded_in_it(self, position: int, at: datetime) -> bool:
        return self._opens < position < self._closes or self._covers(at.date())

    def _has_entry(self, number: int) -> bool:
        entry = self._entries[number]
        return self.was_recorded_in_it(entry.position, entry.recorded_at)

    def _concerns(self, index: str | None) -> bool:
        return self._families is None or index is None or family_of(index) in self._families

    def _facts(self, *classes: type[Fact]) -> list[tuple[Fact, str, bool]]:
        """The period's facts of some classes, each with its author and whether it was withdrawn."""
        rows = self._known.query(
            "select position, kind, fields, coalesce(superseded_at <= :known, 0) from facts "
            "where date between :start and :next and position <= :known "
            "and kind in (select value from json_each(:kinds)) order by date, id, position",
            kinds=json.dumps([each.TOPIC.rpartition(".")[0] for each in classes]),
            next=str(index_days.shift(self._end, 1)),
            **self._period,
        )
        found = ((fact_from_row(*row), self._known.recording(at).by, bool(gone)) for at, *row, gone in rows)
        return [each for each in found if self._concerns(getattr(each[0], "index", None))]

    def exceptions(self) -> Rows[BoardException]:
        rows = Rows(BoardException)
        for fact, by, withdrawn in self._facts(RuleException):
            if isinstance(fact, RuleException) and self._covers(fact.day):
                what = fact.action, fact.index, fact.security or None, fact.terms().partition(" (")[0]
                why = fact.reason, fact.approved_by, bool(fact.urgent)
                rows.append(BoardException(fact.day, fact.id, *what, *why, by, withdrawn))
        return rows

    def mandates(self) -> Rows[MandateChange]:
        rows = [
            MandateChange(day, fact.index, fact.kind, fact.terms(), by, withdrawn)
            for fact, by, withdrawn in self._facts(Amendment, Cessation)
            if isinstance(fact, Amendment | Cessation)
            and self._covers(day := fact.last_day if isinstance(fact, Cessation) else fact.day)
        ]
        for family, dated, rulebook, position, gone in self._known.query(
            "select family, date, rulebook, position, coalesce(superseded_at <= :known, 0) from rulebooks "
            "where cause = 'launch' and date between :start and :end and position <= :known",
            **self._period,
        ):
            if self._concerns(family):
                words, by = f"{family} starts, under {rulebook}", self._known.recording(position).by
                rows.append(MandateChange(date.fromisoformat(dated), family, "launch", words, by, bool(gone)))
        return Rows(MandateChange, sorted(rows, key=lambda row: (row.date, row.index)))

    def holds(self) -> Rows[HeldDay]:
        accepted = {row.finding for row in self._acknowledgements() if not row.withdrawn}
        rows = Rows(HeldDay)
        for dated, finding, kind, security, cause, outcome, indices, impact in self._known.query(
            "select date, id, kind, security, cause, outcome, json_group_array(distinct index_id), "
            "max(impact_bp) from doubts where date between :start and :end and position <= :known "
            "group by date, id, outcome order by date, max(impact_bp) desc, id",
            **self._period,
        ):
            day, ours = date.fromisoformat(dated), sorted(filter(self._concerns, json.loads(indices)))
            families = set(map(family_of, ours)) & {row.family for row in self._known.indices.values()}
            if outcome != "held":
                outcome = "published through"
            elif finding in accepted:
                outcome = "acknowledged"
            elif all((self._known.last_day(family) or day) >= day for family in families):
                outcome = "cleared"
            if ours:
                # A hold's words end with what the operator could do at the time.
                cause = " ".join(cause.partition("\nNothing was restated.")[0].split())
                rows.append(
                    HeldDay(day, finding, kind, security or None, cause, tuple(ours), impact, outcome)
                )
        return rows

    def _acknowledgements(self) -> list[AcknowledgedFinding]:
        rows: list[AcknowledgedFinding] = []
        for envelope in self._known.store.read(streams.ACKNOWLEDGEMENTS):
            stamp = envelope.stamp
            event = envelope.open() if stamp.entry <= self._known.entry else None
            if isinstance(event, FindingAcknowledged):
                rows.append(
                    AcknowledgedFinding(
                        event.finding, event.reason, stamp.by, envelope.recorded_at, stamp.entry
                    )
                )
            elif isinstance(event, AcknowledgementWithdrawn):
                rows = [
                    attrs.evolve(row, withdrawn=True) if row.finding == event.finding else row for row in rows
                ]
        return rows

    def acknowledgements(self) -> Rows[AcknowledgedFinding]:
        def is_about_it(finding: str) -> bool:
            return any(str(self._start) <= day <= str(self._end) for day in _DATE.findall(finding))

        rows = self._acknowledgements()
        return Rows(
            AcknowledgedFinding, (r for r in rows if is_about_it(r.finding) or self._has_entry(r.entry))
        )

    def mended_input(self) -> Rows[JournalEntry]:
        """The entries that corrected, cancelled or undid earlier ones."""
        mending = (
            entry
            for entry in self._entries.values()
            if entry.command in ("cancel", "undo") or (entry.command == "record" and entry.reason)
        )
        return Rows(
            JournalEntry, (e for e in mending if self._covers(e.affects_from) or self._has_entry(e.entry))
        )

    def controls_changes(self) -> Rows[ControlsChange]:
        return Rows(
            ControlsChange, (each for each in Desk(self._known).changes if self._has_entry(each.entry))
        )
