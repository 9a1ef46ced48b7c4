"""`preview`: what an unrecorded entry would do to each index, by running the rules with it and without it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from functools import partial
from typing import Protocol

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import CalculationError
from groundrules.domain.events.recorded import Cessation, FactWithdrawn, PricesRecorded, RatesRecorded
from groundrules.domain.facts import Fact, Security, Withholding
from groundrules.domain.messages import Message
from groundrules.domain.wording import counted, listed
from groundrules.projections.index_state import history
from groundrules.projections.index_state.holdings import fold_to
from groundrules.projections.read_model.queries import facts_with_ids
from groundrules.projections.results.rows import Rows
from groundrules.storage.draft import Draft
from ..journal.entry import Entry
from ..journal.lateness import last_published
from ..publishing.holds import FAULT
from ..publishing.restatement import Restatement
from ..publishing.run import trial
from ..recording.in_words import rows_in_words
from ..recording.remarks import PassedOver
from .paired_replay import PairedReplay
from .preview_effects import ConstituentEffect, Effects, IndexEffect

_FURTHEST = timedelta(days=731)
"""Two years. Input that is further than this from every close is most likely a mistyped year."""
MOST_IN_WORDS = 200
_MOST_CHANGES = 20
_NEEDED_ALREADY = "Input that is on record needs a restatement already, and the differences include it."
_SPARED = "The restatement that is now needed would no longer be."


class Drafted(Protocol):
    """What a recording, cancellation, undo or cessation would report."""

    @property
    def summary(self) -> str:
        """What it did. If it also has a `proposal`, which says what it would do, that is used instead."""

    @property
    def warnings(self) -> Sequence[str]:
        """What its author should know before going on."""


@attrs.define
class Preview:
    """What some input would do. In each row, `before` is without that input and `after` is with it."""

    summary: str
    facts: list[str] = attrs.Factory(list)
    """The first 200 facts that it records or withdraws, and a few securities or tax rates, each in words."""
    indices: Rows[IndexEffect] = attrs.Factory(lambda: Rows(IndexEffect))
    """Each open that differs, and up to ten of each index's closes that differ."""
    constituents: Rows[ConstituentEffect] = attrs.Factory(lambda: Rows(ConstituentEffect))
    restatements: list[Restatement] = attrs.Factory(list)
    """The published figures that would change."""
    notes: list[str] = attrs.Factory(list)
    warnings: list[str] = attrs.Factory(list)
    readings: list[str] = attrs.Factory(list)
    closes: Rows[IndexEffect] = attrs.Factory(lambda: Rows(IndexEffect))
    """Every close that differs, by day."""
    passed_over: list[PassedOver] = attrs.Factory(list)
    """The rows of snapshots and feeds that would be left out, each with its cause."""


def preview(entry: Entry, drafted: Drafted) -> Preview:
    """The effect of an entry that is drafted and not committed. Nothing is written."""
    new, withdrawn = _facts(entry)
    replaced = {fact.id for fact in new}
    gone = sorted((fact for fact in withdrawn if fact.id not in replaced), key=lambda fact: fact.id)
    words = [fact.sentence() for fact in new[:MOST_IN_WORDS]]
    words += [f"To be withdrawn: {fact.sentence()}" for fact in gone[: MOST_IN_WORDS - len(words)]]
    result = Preview(
        getattr(drafted, "proposal", drafted.summary),
        words,
        warnings=list(drafted.warnings),
        readings=list(getattr(drafted, "readings", ())),
        passed_over=list(getattr(drafted, "passed_over", ())),
    )
    changes = list(getattr(drafted, "changes", ()))[:_MOST_CHANGES]
    rows = Draft((stream, row) for stream, row in entry.events if isinstance(row, Security | Withholding))
    if len(rows.rows) <= _MOST_CHANGES:
        result.facts += [each for each in rows_in_words(rows, entry.inputs) if each not in changes]
    if not entry.inputs.launches and not entry.drafted.launches:
        result.notes += ["No index is launched, so there is no effect to show.", *changes]
        return result
    unseen = list(_too_far_ahead(entry, [*new, *withdrawn]))
    endings = list(_endings(entry, new, gone, result.indices))
    result.notes += [*unseen, *endings, *changes]
    try:
        add_effects(entry, result)
    except CalculationError as error:
        stop = Message("With this on record, a run would stop. ", error.message, "\nNothing was recorded.")
        raise CalculationError(stop) from None
    if not (result.indices or result.restatements or unseen or endings or _SPARED in result.notes):
        result.notes.append("No index is touched.")
    return result


def _facts(entry: Entry) -> tuple[list[Fact], list[Fact]]:
    """The facts that a draft records, and those that it withdraws."""
    withdrawn = [event.id for event in entry.events.rows if isinstance(event, FactWithdrawn)]
    new = [event for event in entry.events.rows if isinstance(event, Fact)]
    return new, list(facts_with_ids(entry.known, withdrawn).values())


def _families(entry: Entry) -> list[str]:
    """The launches that the entry could change."""
    return sorted(entry.drafted.launches.keys() & (entry.totals.families or entry.drafted.launches))


def _horizon(entry: Entry) -> date:
    """The last day to replay: two years after the latest closes, ignoring any whose year looks mistyped."""
    priced, reached = entry.inputs.last_priced_day or date.min, last_published(entry.known, "close")
    if date.min < reached < priced and priced - reached > _FURTHEST:
        for start, end in entry.inputs.spans:
            reached = max(reached, end) if start <= reached + _FURTHEST else reached
        priced = min(priced, reached)
    for day in _quoted_days(entry):
        priced = max(priced, day) if priced == date.min or day <= priced + _FURTHEST else priced
    return priced + _FURTHEST


def _quoted_days(entry: Entry) -> list[date]:
    days = {event.day for _, event in entry.events if isinstance(event, PricesRecorded | RatesRecorded)}
    return sorted(set(map(index_days.on_or_after, days)))


def _too_far_ahead(entry: Entry, facts: Sequence[Fact]) -> Iterator[str]:
    """Notes of the facts and quotes that lie beyond the horizon."""
    known, horizon = entry.known, _horizon(entry)
    if far := [fact for fact in facts if fact.day > horizon]:
        named = {security for fact in far for security in known.directory.securities_of(fact)}
        closes = {row.family: known.last_day(row.family) for row in known.indices.values()}
        holders = [
            index
            for family, day in closes.items()
            for index, held in (fold_to(known, family, day, "close").holdings.items() if day else ())
            if not named.isdisjoint(held)
        ]
        yield (
            f"Facts more than two years after the latest closes cannot be valued, so the effect of "
            f"{counted(len(far), 'fact')} from {min(fact.day for fact in far)} on is not shown. "
            "Check their year."
        )
        if holders:
            yield f"As things stand, that would touch {listed(sorted(holders))}."
    if stray := [day for day in _quoted_days(entry) if day > horizon]:
        yield f"The quotes of {stray[0]} are years after any other close, so their effect is not shown."


def _endings(
    entry: Entry, new: Sequence[Fact], gone: Sequence[Fact], rows: list[IndexEffect]
) -> Iterator[str]:
    """Notes of the launches that the entry withdraws, ends or brings back.

    A withdrawn launch is not replayed, so its latest closes are added to `rows`.
    """
    before, after = entry.inputs.launches, entry.drafted.launches
    for fact in new:
        if isinstance(fact, Cessation):
            yield f"{fact.index} would publish no level from {fact.day} on. Its history stays."
    withdrawn = sorted(before.keys() - after.keys())
    for family in withdrawn:
        yield f"Every level of {family}, from {before[family].day} on, would be withdrawn."
    for summary in history.indices(entry.known) if withdrawn else ():
        if entry.known.index(summary.index).family in withdrawn:
            figures = summary.level, None, None, None
            rows.append(IndexEffect(summary.last_day, summary.index, "close", (), (), *figures, False))
    for family in sorted(after.keys() - before.keys()):
        yield f"{family} would be launched again, at the close of {after[family].day}."
    yield from (
        f"{fact.index} would run on past {fact.last_day}." for fact in gone if isinstance(fact, Cessation)
    )


def add_effects(entry: Entry, result: Preview, *, backwards: bool = False) -> None:
    """Add the rows that a draft changes, and the restatements that it needs.

    With `backwards`, the draft undoes an entry on record, and the effects are those of that entry.
    """
    if (first := entry.changes_from) is None:
        return
    horizon = _horizon(entry)
    without, with_it = (entry.drafted, entry.inputs) if backwards else (entry.inputs, entry.drafted)
    new, old = (
        [fact for fact in facts if fact.day <= horizon and not isinstance(fact, Cessation)]
        for facts in (reversed(_facts(entry)) if backwards else _facts(entry))
    )
    closes = [day for day in _quoted_days(entry) if day <= horizon]
    families = [family for family in _families(entry) if family in entry.inputs.launches]
    # Every day that has closes is compared, since any input may move a level on a day other than its own.
    last = max([horizon - _FURTHEST, *closes, *(fact.day for fact in (*new, *old))])
    if families and first <= last:
        directory = entry.known.directory.after(() if backwards else entry.events.rows)
        effects = Effects(new, old, directory, with_it.last_priced_day or date.min, closes)
        pair = PairedReplay(without, with_it, families, first, effects)
        pair.run(last, horizon)
        result.indices += effects.indices()
        result.closes += effects.closes
        result.constituents += effects.constituents
        result.notes += pair.notes
    if first <= max(last_published(entry.known, phase) for phase in ("open", "close")):
        _add_restatements(entry, result, backwards=backwards)


def _add_restatements(entry: Entry, result: Preview, *, backwards: bool) -> None:
    """Add the published figures that would change, leaving out those that other input changes anyway."""
    closed = {family: day for family in _families(entry) if (day := entry.known.last_day(family))}
    if not closed:
        return
    run_with = partial(trial, entry.known.model, list(closed), min(closed.values()))
    with_it = run_with(() if backwards else entry.events)
    faults = [hold.cause for hold in with_it.holds if hold.kind == FAULT]
    needed = with_it.restatements
    if backwards or any(_has_late_input(entry, family, day) for family, day in closed.items()):
        without = run_with(entry.events if backwards else ())
        faults = [] if any(hold.kind == FAULT for hold in without.holds) else faults
        if without.restatements and needed:
            result.notes.append(_NEEDED_ALREADY)
        elif without.restatements and not backwards:
            result.notes.append(_SPARED)
        needed = [restatement for restatement in needed if restatement not in without.restatements]
    if faults:
        raise CalculationError(faults[0])
    result.restatements += [each for each in needed if each not in result.restatements]


def _has_late_input(entry: Entry, family: str, closed: date) -> bool:
    return entry.inputs.differs_from(entry.known.phases(family, closed, closed)[-1].entry) <= closed
