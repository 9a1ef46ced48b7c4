"""`launch` and `amend`: put an index under a rulebook."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import TypeVar

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import InputError, NotFoundError, Place, Problem, nearest
from groundrules.domain.events.decisions import DayClosed, Warned
from groundrules.domain.events.recorded import Amendment, IndexLaunched
from groundrules.domain.rulebook.groups import Groups, family_of
from groundrules.domain.rulebook.model import Rulebook
from groundrules.domain.wording import counted
from groundrules.projections.read_model import queries
from groundrules.projections.read_model.database import ReadModel
from groundrules.storage import streams
from groundrules.storage.envelope import encode
from ..calculation import checkpoints
from ..calculation.inputs import Inputs
from ..calculation.replay import DAYS_WORTH_A_CHECKPOINT, Progress, Replay, last_days
from ..journal.entry import Entry
from ..journal.retry import retrying
from .gate import Gate, record_of_doubts
from .results import RunResult, doubt_warnings, raise_if_held

_FAMILY_ID = re.compile("[A-Za-z0-9][A-Za-z0-9_-]{0,59}")
_SMALLEST_BASE, _LARGEST_BASE = 1e-9, 1e12
_MandateT = TypeVar("_MandateT", IndexLaunched, Amendment)


@attrs.frozen
class Launch:
    index: str
    date: date
    indices: tuple[str, ...]
    """Every index that it publishes."""
    summary: str
    warnings: tuple[str, ...] = ()
    entry: int | None = None
    """The journal entry, unless it was launched already."""


def launch(
    model: ReadModel,
    launched: IndexLaunched,
    places: Sequence[Place] = (),
    *,
    by: str,
    progress: Progress | None = None,
    despite: str | None = None,
    checked: bool = True,
    edition_stated: bool = False,
) -> Launch:
    """Start an index at a close, unless an open finding bears on that close.

    `places` says where each given constituent came from. `despite` is a reason to go past findings. Only
    scenarios, which run in a ledger of their own, leave out the checks by `checked=False`.
    """
    if not _FAMILY_ID.fullmatch(launched.family):
        raise InputError(
            f"{launched.family!r} cannot be an index's id. Use up to 60 letters, digits, - and _."
        )
    if launched.base is not None and not _SMALLEST_BASE <= launched.base <= _LARGEST_BASE:
        raise InputError(
            f"The base value must be from {_SMALLEST_BASE:g} to {_LARGEST_BASE:g}, not {launched.base}."
        )
    require_a_close(launched.day, "Launch")
    try:
        result = retrying(
            lambda: _launch(Entry(model), launched, by, progress, despite, checked, edition_stated)
        )
    except InputError as error:
        raise InputError(_placed(problem, places) for problem in error.problems) from None
    model.follow()
    return result


def require_a_close(day: date, verb: str) -> None:
    if not index_days.is_index_day(day):
        before, after = index_days.shift(day, -1), index_days.shift(day, 1)
        raise InputError(f"{day} is no index day, so it has no close. {verb} on {before} or {after}.")


def launch_of(inputs: Inputs, index: str, verb: str) -> IndexLaunched:
    """The launch with this id. `verb` says what happens only to a whole series."""
    if index not in inputs.launches:
        whole = f" Its series {verb} as a whole: name {family_of(index)}."
        hint = whole if family_of(index) in inputs.launches else nearest(index, inputs.launches)
        raise NotFoundError(f"{index} is not the id of a launch.{hint}")
    return inputs.launches[index]


def _repeats(asked: _MandateT, earlier: _MandateT, *, edition_stated: bool) -> bool:
    """Whether a command was given before, perhaps to a release whose rulebooks had fewer keys."""
    rulebook, then = asked.rulebook, earlier.rulebook
    if then.edition < rulebook.edition and not edition_stated:
        rulebook = attrs.evolve(rulebook, edition=then.edition)
    if then.edition == 1 and then.fixing is None:
        clauses = attrs.evolve(rulebook.clauses, country_status=then.clauses.country_status)
        rulebook = attrs.evolve(rulebook, fixing=None, clauses=clauses)
    return attrs.evolve(asked, rulebook=rulebook) == earlier


def _placed(problem: Problem, places: Sequence[Place]) -> Problem:
    _, row, column = problem.place
    return problem if row is None else Problem(places[row]._replace(column=column), problem.message)


def _launch(
    entry: Entry,
    launched: IndexLaunched,
    by: str,
    progress: Progress | None,
    despite: str | None,
    checked: bool,
    edition_stated: bool,
) -> Launch:
    family, day, totals = launched.family, launched.day, entry.totals
    gate = Gate(entry.inputs, despite)
    if launched.constituents:
        named = entry.known.directory.security_named
        given = tuple((named(name, day) or name, capping) for name, capping in launched.constituents)
        launched = attrs.evolve(launched, constituents=given)
    ids = tuple(index.id for index in Groups(launched.rulebook).published(family))
    stream = streams.of_family(family)
    entry.heads[stream] = entry.store.head(stream)
    if (earlier := queries.launch_of(entry.known, family)) is not None:
        if _repeats(launched, earlier, edition_stated=edition_stated):
            edition = earlier.rulebook.edition
            under = "" if edition == launched.rulebook.edition else f", under edition {edition}"
            return Launch(family, day, ids, f"{family} was launched on {day} already{under}.")
        raise InputError(
            f"{family} was launched on {earlier.day}, on other terms. Start another with --as ID, or move "
            f"this one to another rulebook with `amend`. If it was a mistake: "
            f"groundrules cancel launch:{family} --reason TEXT"
        )
    if totals.first_priced is None or totals.last_priced is None:
        raise InputError(
            "No prices are on record. Record securities and prices first: groundrules record FILE..."
        )
    if not totals.first_priced <= day <= totals.last_priced:
        raise InputError(
            f"Prices are on record from {totals.first_priced} to {totals.last_priced}, so nothing can be "
            f"valued at the close of {day}. Launch on one of those days, or record more prices."
        )
    entry.add(streams.LAUNCHES, launched)
    entry.finish("launch", f"{family} on {day}")
    eve = index_days.shift(day, -1)
    replay = Replay(entry.drafted.of_drafted_launch(), [family], eve)
    days = list(index_days.index_days(replay.next_day, eve))
    for done, earlier_day in enumerate(days, 1):
        replay.advance_to(earlier_day)
        if progress is not None:
            progress(done, len(days))
    # Taken on the eve, it serves the next run and any other launch of this day too.
    checkpoint = replay.checkpoint() if len(days) >= DAYS_WORTH_A_CHECKPOINT else None
    replay.open()
    decisions = replay.close()[family]
    doubts = gate.findings_at_launch(replay, family) if checked else []
    if doubts and despite is None:
        raise_if_held(RunResult(families=(family,), holds=doubts, summary=f"{family} was not launched."))
    pending = [(stream, encode(decision)) for decision in decisions]
    pending[-1:-1] = record_of_doubts(family, doubts, despite)
    number = entry.commit(by, pending)
    gate.keep()
    if checkpoint:
        checkpoints.save(entry.store, *checkpoint)
    closed = decisions[-1]
    assert isinstance(closed, DayClosed)
    lines, several = len(closed.prices) // 8, f" in {len(ids)} indices" if len(ids) > 1 else ""
    summary = (
        f"Launched {family} at {closed.indices[0].level:,.2f} at the close of {day}, "
        f"with {counted(lines, 'constituent')}{several}."
    )
    warnings = tuple(f"{d.index}, {day}: {d.message}" for d in decisions if isinstance(d, Warned))
    if not lines:
        warnings = (_why_empty(entry, launched),)
    return Launch(
        family,
        day,
        ids,
        summary,
        (*doubt_warnings(doubts), *warnings, *_idle_limits(entry, launched.rulebook), *entry.warnings),
        number,
    )


def _nobody_has(entry: Entry, column: str) -> bool:
    return not any(getattr(row, column) for row in entry.inputs.securities.values())


def _idle_limits(entry: Entry, rulebook: Rulebook) -> Iterator[str]:
    """An index with a limit on a code that nobody has would look capped, and not be."""
    for by in sorted({limit.by for limit in rulebook.capping.group_limits} if rulebook.capping else ()):
        if _nobody_has(entry, by):
            yield f"The limit by {by} holds nothing back, because no security on record has that column."


def _weights_followed(entry: Entry, amendment: Amendment) -> Iterator[str]:
    """What a move to supplied weights starts from, unless it has a table of its own day."""
    index, day = amendment.index, amendment.day
    if (
        amendment.rulebook.weighting.is_supplied
        and not entry.inputs.rulebook_on(index, day).weighting.is_supplied
    ):
        tables = (fact for _, fact in entry.known.facts("kind = 'weights' and date <= :day", day=str(day)))
        latest = max((fact.day for fact in tables if getattr(fact, "index", None) == index), default=None)
        if latest is None:
            yield f"No weights of {index} are on record by {day}. It stops on that day unless some are."
        elif latest < day:
            yield f"{index} will go back to its weights of {latest}, unless later ones are recorded by {day}."


def _why_empty(entry: Entry, launched: IndexLaunched) -> str:
    family, by = launched.family, launched.rulebook.groups.by
    why = f"No line is eligible: `groundrules explain {family} SECURITY` says why."
    if by and _nobody_has(entry, by):
        why = f"No line is eligible: it groups them by the column {by}, which no security on record has."
    return (
        f"{family} has no constituent, so its level stands still. {why} "
        f"To withdraw it: groundrules cancel launch:{family} --reason TEXT"
    )


def amend(
    model: ReadModel,
    index: str,
    rulebook: Rulebook,
    on: date,
    reason: str,
    *,
    by: str,
    review: bool | None = None,
    edition_stated: bool = False,
    tell: Callable[[int, Sequence[str]], None] | None = None,
) -> Amendment:
    """Record a move to another rulebook, as a fact that a run applies and `cancel` withdraws.

    `tell` hears the journal entry and its warnings, unless the amendment was on record already.
    """
    if review is False and not rulebook.reading.amendments_carry_on:
        raise InputError(
            f"In edition {rulebook.edition} every amendment holds a review, so --no-review cannot apply."
        )
    day = index_days.on_or_after(on)
    amendment = Amendment(
        id=f"{index}-amendment-{day}",
        effective=day,
        index=index,
        rulebook=rulebook,
        reason=reason,
        review=review,
    )
    retrying(lambda: _amend(Entry(model), amendment, by, tell, edition_stated))
    model.follow()
    return amendment


def _amend(
    entry: Entry,
    amendment: Amendment,
    by: str,
    tell: Callable[[int, Sequence[str]], None] | None,
    edition_stated: bool,
) -> None:
    index, day, rulebook = amendment.index, amendment.day, amendment.rulebook
    launched = launch_of(entry.inputs, index, "is amended")
    if day <= launched.day:
        raise InputError(f"{index} was launched on {launched.day}. Amend it from a later day.")
    if day > (last := last_days(entry.inputs).get(index, day)):
        raise InputError(f"{index} ceases on {last}, so it has no open on {day}.")
    if (launched.rulebook.publish == "groups") != (rulebook.publish == "groups"):
        raise InputError(
            f"Only one of {index} and {rulebook.id} has an index of all its groups together, so no level "
            "could carry over. Launch it as an index of its own."
        )
    if earlier := queries.fact_with_id(entry.known, amendment.id):
        if not (
            isinstance(earlier, Amendment) and _repeats(amendment, earlier, edition_stated=edition_stated)
        ):
            raise InputError(f"{index} has another amendment on {day}. Cancel {amendment.id} first.")
        return
    entry.add_fact(amendment)
    entry.finish("amend", f"{index} to {rulebook.id} on {day}", amendment.reason)
    warnings = [*_idle_limits(entry, rulebook), *_weights_followed(entry, amendment), *entry.warnings]
    if day <= (opened := entry.known.last_day(index, "open") or date.min):
        warnings.append(f"{index} is published up to {opened}, so the next run will ask for --restate.")
    if (number := entry.commit(by)) and tell:
        tell(number, warnings)
