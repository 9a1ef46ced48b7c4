"""`preview`: what unrecorded input would do to each index, by running the rules with it and without it."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, timedelta

import attrs

from groundrules.domain import facts, index_days
from groundrules.domain.errors import CalculationError
from groundrules.domain.events.decisions import Decision
from groundrules.domain.events.recorded import FactWithdrawn, PricesRecorded, RatesRecorded
from groundrules.domain.facts import Fact
from groundrules.domain.wording import listed
from groundrules.projections.read_model.queries import facts_with_ids
from groundrules.projections.results.rows import Rows
from groundrules.storage import streams
from ..calculation.inputs import Inputs
from ..calculation.replay import Replay
from ..journal.entry import Entry
from ..journal.lateness import last_published
from ..publishing.restatement import Restatement
from ..publishing.run import Run
from ..recording.draft import RecordResult
from .preview_effects import ConstituentEffect, IndexEffect, ReplayComparison

_FURTHEST = timedelta(days=731)
_MOST_IN_WORDS = 200


@attrs.define
class Preview:
    """What some input would do. In each row, `before` is without that input and `after` is with it."""

    summary: str
    facts: list[str] = attrs.Factory(list)
    """The first 200 new facts, each in words."""
    indices: Rows[IndexEffect] = attrs.Factory(lambda: Rows(IndexEffect))
    constituents: Rows[ConstituentEffect] = attrs.Factory(lambda: Rows(ConstituentEffect))
    restatements: list[Restatement] = attrs.Factory(list)
    """The published figures that would change."""
    notes: list[str] = attrs.Factory(list)
    warnings: list[str] = attrs.Factory(list)
    readings: list[str] = attrs.Factory(list)


def preview(entry: Entry, drafted: RecordResult) -> Preview:
    """The effect of an entry that `record.draft` has drafted. Nothing is written."""
    summary = drafted.summary.replace("Recorded", "Would record").replace("Corrected", "Would correct")
    new = [event for _, event in entry.events if isinstance(event, Fact)]
    result = Preview(
        summary,
        [fact.sentence() for fact in new[:_MOST_IN_WORDS]],
        warnings=list(drafted.warnings),
        readings=list(drafted.readings),
    )
    if not entry.inputs.launches:
        result.notes.append("No index is launched, so there is no effect to show.")
    elif drafted.affects_from is not None:
        try:
            _PairedReplay(entry, new, result).run(drafted.affects_from)
            result.restatements = _restatements(entry, drafted.affects_from, result.notes)
        except CalculationError as error:
            cause = str(error).partition("\n")[0]
            raise CalculationError(
                f"With this on record, a run would stop. {cause}\nNothing was recorded."
            ) from None
    if entry.inputs.launches and not result.indices and not result.restatements:
        result.notes.append("No index is touched.")
    return result


class _PairedReplay:
    """Replays with and without the input, past the facts' own days while any notice of theirs runs."""

    def __init__(self, entry: Entry, new: Sequence[Fact], result: Preview) -> None:
        self._entry, self._result = entry, result
        self._inputs = Inputs(entry.store, entry.inputs.entry, entry.events)
        self._priced = self._inputs.last_priced_day or date.min
        withdrawn = [event.id for _, event in entry.events if isinstance(event, FactWithdrawn)]
        replaced = facts_with_ids(entry.known, withdrawn).values()
        self._facts = [fact for fact in (*new, *replaced) if fact.day - _FURTHEST <= self._priced]
        if len(self._facts) < len(new) + len(replaced):
            result.notes.append(
                "Facts more than two years after the latest closes are left out. Check their year."
            )
        self._ids = {fact.id for fact in self._facts}
        self._resized = {fact.security for fact in self._facts if _states_true_figures(fact)}
        quoted = [e.day for _, e in entry.events if isinstance(e, PricesRecorded | RatesRecorded)]
        self._last_quoted = index_days.on_or_after(max(quoted)) if quoted else None
        if self._last_quoted and self._last_quoted - _FURTHEST > (entry.inputs.last_priced_day or date.max):
            result.notes.append(
                f"The quotes of {self._last_quoted} are years after any close. Check their year."
            )
            self._last_quoted = None

    def run(self, affects_from: date) -> None:
        families, result = list(self._inputs.launches), self._result
        last = max(filter(None, (self._last_quoted, *(fact.day for fact in self._facts))), default=None)
        if last is None:
            return
        resume_by = None if affects_from == date.min else index_days.shift(affects_from, -1)
        after = Replay(self._inputs, families, resume_by)
        before: Replay | None = Replay(self._entry.inputs, families, resume_by)
        comparison = ReplayComparison(self._facts, self._priced, result.indices, result.constituents)
        update = _next_quarterly_update(after, last)
        while (day := after.next_day) <= last or self._is_waiting(after, update):
            was: dict[str, list[Decision]] = {}
            fault = None
            try:
                was = _opened(before, day)
            except CalculationError as error:
                before, fault = None, str(error)
            try:
                now = after.open()
            except CalculationError as error:
                if str(error) != fault:
                    raise
                result.notes.append(
                    f"The preview ends before {day}, for a fault that is on record already. {fault}"
                )
                break
            if fault is not None:
                result.notes.append(
                    f"Without this, a run stops, so there are no figures to compare with. {fault}"
                )
            comparison.of_open(day, before, was, after, now)
            after.close()
            if before is not None and before.next_day == day:
                before.close()
            if day == self._last_quoted:
                comparison.of_close(day, before, after)
        self._note(after)

    def _is_waiting(self, replay: Replay, update: date) -> bool:
        market, day = replay.trading_day.market, replay.next_day
        for parent in replay.trading_day.state.parents:
            if any(cause in self._ids for queued in parent.queued.values() for cause in queued.values()):
                return day - _FURTHEST <= self._priced
            for line, halt in market.halts.items():
                overdue = index_days.shift(halt.fact.day, parent.policy.suspension_days)
                if (
                    halt.fact.id in self._ids
                    and not halt.retained
                    and parent.universes[line]
                    and day <= overdue
                ):
                    return True
            for line in (market.lines.number[name] for name in self._resized if name in market.lines.number):
                if day <= update and (
                    parent.shares[line] != market.shares[line]
                    or parent.investability[line] != parent.target_investability(market, line)
                ):
                    return True
        return any(
            child.cause in self._ids and day <= self._priced
            for aggregate in replay.aggregates.values()
            for child in aggregate.state.seats.seatless.values()
        )

    def _note(self, replay: Replay) -> None:
        notes, lines = self._result.notes, replay.trading_day.market.lines
        if replay.closed > self._priced:
            notes.append(
                f"Days after {self._priced} are valued at the latest closes, those of {self._priced}."
            )
        if any(isinstance(fact, facts.Suspension) for fact in self._facts) and self._result.indices:
            notes.append("A suspended security leaves only if no resumption is recorded in time.")
        for family, aggregate in replay.aggregates.items():
            seatless = aggregate.state.seats.seatless.values()
            if children := sorted(lines.ids[child.line] for child in seatless if child.cause in self._ids):
                notes.append(
                    f"{family} holds {listed(children)} without a seat, for a test after the first close."
                )


def _states_true_figures(fact: Fact) -> bool:
    stated = (getattr(fact, name, None) for name in ("shares", "free_float", "foreign_limit"))
    return not fact.counterparty and any(figure is not None for figure in stated)


def _opened(replay: Replay | None, day: date) -> dict[str, list[Decision]]:
    """A replay's decisions at a day's open. It catches up or waits, since the two may start apart."""
    if replay is None or replay.next_day > day:
        return {}
    while replay.next_day < day:
        replay.open()
        replay.close()
    return replay.open()


def _next_quarterly_update(replay: Replay, day: date) -> date:
    months = {
        month for parent in replay.trading_day.state.parents for month in parent.policy.quarterly.months
    }
    updates = (
        index_days.after_third_friday(year, month) for year in (day.year, day.year + 1) for month in months
    )
    return min((update for update in updates if update >= day), default=day)


def _restatements(entry: Entry, affects_from: date, notes: list[str]) -> list[Restatement]:
    if affects_from > max(last_published(entry.known, phase) for phase in ("open", "close")):
        return []
    families = sorted(entry.inputs.launches)
    closed = {family: entry.known.last_day(family) for family in families}
    through = min(filter(None, closed.values()), default=None)
    needed = Run(entry.store, families, by="", draft=entry.events).calculate(through).restatements
    if needed and any(_has_late_input(entry, family, day) for family, day in closed.items() if day):
        # A draft that changes nothing keeps this run from writing.
        nothing = [(streams.JOURNAL, attrs.evolve(entry.inputs.totals, affects_from=None))]
        try:
            already = Run(entry.store, families, by="", draft=nothing).calculate(through).restatements
        except CalculationError:
            return needed
        if already:
            notes.append(
                "Input that is on record needs a restatement already, and the differences include it."
            )
        return [restatement for restatement in needed if restatement not in already]
    return needed


def _has_late_input(entry: Entry, family: str, closed: date) -> bool:
    return entry.inputs.differs_from(entry.known.phases(family, closed, closed)[-1].entry) <= closed
