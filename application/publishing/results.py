"""What `run` and `publish` report: a row for each index, and what held any of them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import CalculationError, GroundrulesError
from groundrules.domain.messages import Message, joined, option
from groundrules.domain.rulebook.groups import family_of
from groundrules.domain.wording import counted
from groundrules.projections.results.rows import Rows
from .holds import FAULT, MOST_LAUNCHES_NAMED, RESTATEMENT, Hold, merged, messages_of
from .restatement import Restatement, RestatementNeededError

PUBLISHED, HELD, UNCHANGED = "published", "held", "unchanged"
_DAYS_OF_A_LONG_LOAD = 10
"""Two weeks: more than a desk that publishes daily would fall behind."""


@attrs.frozen
class Outcome:
    """Where one index stands after a run."""

    index: str
    status: str
    """`published`, `held` or `unchanged`. A held index may have published the days before its hold."""
    through: date | None
    level: float | None
    change: float | None
    """On the close before, as a fraction."""
    held_by: str | None
    """The ids of its launch's holds, joined by `;`."""
    held_on: date | None = None
    held_level: float | None = None
    """The level that it would have published on that day, if one can be calculated."""
    held_change: float | None = None
    first_day: date | None = None
    """The first day that this run published."""
    doubts: str | None = None
    """The ids of the open findings that the close of `through` went out past, joined by `;`."""


@attrs.define
class RunResult:
    """What a run published, and what held the rest."""

    days: int = 0
    """How many index days were published, restated ones included."""
    through: date | None = None
    """The last day that is now published."""
    families: tuple[str, ...] = ()
    restatements: list[Restatement] = attrs.Factory(list)
    """The effect on each index that was restated, or that is held until it is."""
    warnings: list[str] = attrs.Factory(list)
    first_day: date | None = None
    """The first day that this run published."""
    corrections: list[Restatement] = attrs.Factory(list)
    """The error that stands in each index that was corrected forward."""
    holds: list[Hold] = attrs.Factory(list)
    doubts: list[Hold] = attrs.Factory(list)
    """The open findings that `despite` went past, once for each day that they would have held."""
    would_hold: int = 0
    """How many different findings those are."""
    withdrawn: tuple[str, ...] = ()
    """The launches that have been withdrawn, and that a run of all launches tells subscribers of."""
    backlog_days: int = 0
    """The most priced days that a finding keeps back, if `despite` could publish them."""
    outcomes: Rows[Outcome] = attrs.Factory(lambda: Rows(Outcome))
    summary: str = ""

    def pending_restatements(self) -> list[Restatement]:
        """The effects on the indices that are held until they are restated."""
        held = {family for hold in self.holds for family in hold.families}
        return [effect for effect in self.restatements if family_of(effect.index) in held]


def gathered(parts: Sequence[RunResult], *, dry_run: bool) -> RunResult:
    """The result of a whole run, from those of its launches or of its workers."""
    outcomes = sorted((row for part in parts for row in part.outcomes), key=lambda row: row.index)
    spans = {(row.first_day, row.through) for row in outcomes if row.first_day and row.through}
    doubts = merged(hold for part in parts for hold in part.doubts)
    result = RunResult(
        days=len({day for span in spans for day in index_days.index_days(*span)}),
        through=max((row.through for row in outcomes if row.through), default=None),
        families=tuple(sorted(family for part in parts for family in part.families)),
        restatements=_by_index(effect for part in parts for effect in part.restatements),
        warnings=list(dict.fromkeys(warning for part in parts for warning in part.warnings)),
        first_day=min((first for first, _ in spans), default=None),
        corrections=_by_index(effect for part in parts for effect in part.corrections),
        holds=merged(hold for part in parts for hold in part.holds),
        doubts=doubts,
        would_hold=len({hold.id for hold in doubts}),
        backlog_days=max((part.backlog_days for part in parts), default=0),
        outcomes=Rows(Outcome, outcomes),
    )
    result.summary = joined("\n", _summary(result, dry_run=dry_run))
    return result


def _by_index(effects: Iterable[Restatement]) -> list[Restatement]:
    return sorted(effects, key=lambda effect: effect.index)


def _summary(result: RunResult, *, dry_run: bool) -> Iterable[str]:
    pending = result.pending_restatements()
    if restated := [effect for effect in result.restatements if effect not in pending]:
        yield "Would restate:" if dry_run else "Restated:"
        yield from (f"  {effect}" for effect in restated)
    if result.corrections:
        verb = "Would correct" if dry_run else "Corrected"
        yield f"{verb} from the next day on. The published days stand, with these errors:"
        yield from (f"  {effect}" for effect in result.corrections)
    held = sorted({family for hold in result.holds for family in hold.families})
    advanced: dict[date, list[Outcome]] = {}
    for row in result.outcomes:
        if row.first_day and row.through:
            advanced.setdefault(row.through, []).append(row)
    if advanced:
        verb = "Would publish" if dry_run else "Published"
        for last, rows in sorted(advanced.items(), reverse=True):
            days = index_days.index_days(min(row.first_day or last for row in rows), last)
            launches = _launches(sorted({family_of(row.index) for row in rows}))
            yield f"{verb} {counted(len(list(days)), 'day')} of {launches}, through {last}."
    elif others := [family for family in result.families if family not in held]:
        last = max(
            filter(None, (row.through for row in result.outcomes if row.status != HELD)), default=date.min
        )
        stand = "stands" if len(others) == 1 else "stand"
        yield f"Nothing new: {_launches(others)} {stand} at {last}." if last > date.min else "Nothing stands."
    if held:
        yield f"Held: {_launches(held)}."
    if result.backlog_days >= _DAYS_OF_A_LONG_LOAD:
        yield Message(
            f"A finding keeps back {result.backlog_days:,} days that have prices, and more findings may "
            "follow it. If you are loading a history, you can publish it all, with the doubtful days marked, "
            "by adding ",
            option(despite=...),
            ".",
        )
    if result.would_hold:
        marked = counted(len({hold.date for hold in result.doubts}), "day")
        went = "Would go" if dry_run else "Went"
        yield f"{went} past {counted(result.would_hold, 'open finding')}, marking {marked} as in doubt."
    if not result.families:
        yield "There is no launch to publish."
    if dry_run:
        yield "This was a dry run: nothing was recorded."


def _launches(families: Sequence[str]) -> str:
    return ", ".join(families) if len(families) <= MOST_LAUNCHES_NAMED else f"{len(families):,} launches"


class HeldError(GroundrulesError):
    """A finding, an approval or a gap held something back. `result` has the holds, and what did go out."""

    result: RunResult


class StoppedError(CalculationError):
    """A day of some indices cannot be calculated. `result` says what the run did publish."""

    result: RunResult


def held_error(holds: list[Hold], summary: str) -> HeldError:
    """The refusal of a launch or of some files, with what holds them."""
    error = HeldError(joined("\n", [*messages_of(holds), summary]))
    error.result = RunResult(holds=holds, summary=summary)
    return error


def raise_if_held(result: RunResult) -> None:
    """Refuse for the gravest of the holds, with a message that tells of them all."""
    if not result.holds:
        return
    kinds = {hold.kind for hold in result.holds}
    message = joined("\n", [*messages_of(result.holds), result.summary])
    error: HeldError | StoppedError | RestatementNeededError
    if FAULT in kinds:
        error = StoppedError(message)
    elif RESTATEMENT in kinds:
        error = RestatementNeededError(result.pending_restatements(), message)
    else:
        error = HeldError(message)
    error.result = result
    raise error
