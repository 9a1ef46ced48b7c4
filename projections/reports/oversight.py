"""What people decided in a period: exceptions, holds, acknowledgements, corrected input and mandates."""

from __future__ import annotations

import re
from collections.abc import Collection
from datetime import date, datetime

import attrs

from groundrules.domain import index_days
from groundrules.domain.events.recorded import Amendment, Cessation
from groundrules.domain.facts import RuleException
from groundrules.domain.rulebook.groups import family_of
from ..read_model.as_known import SUPERSEDED, FactVersion, KnownLedger
from ..read_model.desk import AcknowledgedFinding, ControlsChange, Desk, acknowledgements
from ..read_model.journal import JournalEntry, entries, entry_at
from ..results.rows import Rows
from .holds import HeldDay, holds

_DATE = re.compile(r"\d{4}-\d\d-\d\d")


@attrs.frozen
class BoardException:
    """An exception to the rules, as it was decided."""

    date: date
    id: str
    action: str
    index: str | None
    security: str | None
    terms: str
    reason: str
    approved_by: str
    """Empty while its entry awaits approval, whoever the exception itself names."""
    urgent: bool
    recorded_by: str
    withdrawn: bool
    """Whether it has been cancelled or corrected since."""
    awaits_approval: bool
    """Whether it was recorded under four eyes, and no second person has approved it."""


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
    """Gathers the decisions of a period.

    Anything with a market date belongs to the period of that date. It also belongs to the period in which it
    was recorded, whether by the clock or because the desk was then publishing that period's days.
    """

    def __init__(self, known: KnownLedger, start: date, end: date, families: Collection[str] | None) -> None:
        """`families` is None for the whole ledger."""
        self._known, self._start, self._end, self._families = known, start, end, families
        self._period = {"start": str(start), "end": str(end)}
        # The desk worked on the period from the first publication of the close before it to that of the next.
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
        """Whether an event at this position and time was recorded in the period."""
        return self._opens < position < self._closes or self._covers(at.date())

    def _has_entry(self, number: int) -> bool:
        entry = self._entries[number]
        return self.was_recorded_in_it(entry.position, entry.recorded_at)

    def _concerns(self, index: str | None) -> bool:
        return self._families is None or index is None or family_of(index) in self._families

    def _facts(self, kinds: str) -> list[FactVersion]:
        """The facts of some kinds, as an SQL list, from the period and the day after. Withdrawn ones too."""
        found = self._known.fact_versions(
            f"date between :start and :next and kind in ({kinds})",
            start=str(self._start),
            next=str(index_days.shift(self._end, 1)),
        )
        return [each for each in found if self._concerns(getattr(each.fact, "index", None))]

    def _is_unapproved(self, position: int) -> bool:
        entry = self._entries.get(entry_at(self._known, position) or 0)
        return bool(entry and entry.needs_approval and not entry.approved_by)

    def _mandate(
        self, day: date, index: str, kind: str, terms: str, position: int, withdrawn_at: int | None
    ) -> MandateChange:
        terms += " (not approved)" if self._is_unapproved(position) else ""
        return MandateChange(day, index, kind, terms, self._known.recording(position).by, bool(withdrawn_at))

    def exceptions(self) -> Rows[BoardException]:
        """The exceptions that took effect in the period."""
        rows = Rows(BoardException)
        for position, fact, withdrawn_at in self._facts("'exception'"):
            if isinstance(fact, RuleException) and self._covers(fact.day):
                what = fact.action, fact.index, fact.security or None, fact.decided()
                waits, by = self._is_unapproved(position), self._known.recording(position).by
                why = fact.reason, "" if waits else fact.approved_by, bool(fact.urgent)
                rows.append(BoardException(fact.day, fact.id, *what, *why, by, bool(withdrawn_at), waits))
        return rows

    def mandates(self) -> Rows[MandateChange]:
        """The period's launches, amendments and cessations."""
        rows = [
            self._mandate(day, fact.index, fact.kind, fact.terms(), position, withdrawn_at)
            for position, fact, withdrawn_at in self._facts("'amendment', 'cessation'")
            if isinstance(fact, Amendment | Cessation)
            and self._covers(day := fact.last_day if isinstance(fact, Cessation) else fact.day)
        ]
        for family, dated, rulebook, position, gone in self._known.query(
            f"select family, date, rulebook, position, {SUPERSEDED} from rulebooks "
            "where cause = 'launch' and date between :start and :end and position <= :known",
            **self._period,
        ):
            if self._concerns(family):
                words = f"{family} starts, under {rulebook}"
                rows.append(self._mandate(date.fromisoformat(dated), family, "launch", words, position, gone))
        return Rows(MandateChange, sorted(rows, key=lambda row: (row.date, row.index)))

    def holds(self) -> Rows[HeldDay]:
        """The holds of the period's days, at the close and in real time."""
        rows = Rows(HeldDay)
        for row in holds(self._known, self._start, self._end):
            if ours := tuple(filter(self._concerns, row.indices)):
                rows.append(attrs.evolve(row, indices=ours))
        return rows

    def acknowledgements(self) -> Rows[AcknowledgedFinding]:
        """Those of the period's findings, and those made in it."""

        def is_about_it(finding: str) -> bool:
            return any(str(self._start) <= day <= str(self._end) for day in _DATE.findall(finding))

        rows = acknowledgements(self._known)
        return Rows(
            AcknowledgedFinding, (r for r in rows if is_about_it(r.finding) or self._has_entry(r.entry))
        )

    def mended_input(self) -> Rows[JournalEntry]:
        """The entries that corrected, cancelled or undid earlier ones."""
        correcting = (
            entry
            for entry in self._entries.values()
            if entry.command in ("cancel", "undo") or (entry.command == "record" and entry.reason)
        )
        return Rows(
            JournalEntry, (e for e in correcting if self._covers(e.affects_from) or self._has_entry(e.entry))
        )

    def controls_changes(self) -> Rows[ControlsChange]:
        """The changes to the controls that were made in the period."""
        return Rows(
            ControlsChange, (each for each in Desk(self._known).changes if self._has_entry(each.entry))
        )
