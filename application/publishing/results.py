"""What `run` and `publish` report: a row for each index, and what held any of them."""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Sequence
from datetime import date

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import CalculationError, GroundrulesError
from groundrules.domain.events.publication import Doubt
from groundrules.domain.rulebook.groups import family_of
from groundrules.domain.wording import counted, listed
from groundrules.projections.results.rows import Rows
from ..checks.findings import Finding
from .restatement import Restatement, RestatementNeededError, basis_points

PUBLISHED, HELD, UNCHANGED = "published", "held", "unchanged"
FINDING, APPROVAL, FAULT, RESTATEMENT, GAP = "finding", "approval", "fault", "restatement", "gap"
_MOST_NAMED = 6
_MOST_DOUBTS_SHOWN = 5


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


@attrs.frozen
class Hold:
    """One reason for not publishing a day. The indices of a launch are held together."""

    kind: str
    """`finding`, `approval`, `fault`, `restatement` or `gap`."""
    id: str
    date: date
    families: tuple[str, ...]
    cause: str
    command: str = ""
    """What would lift it, unless the cause says so."""
    security: str = ""
    indices: tuple[str, ...] = ()
    """Those that it concerns directly."""
    impacts: dict[str, float] = attrs.Factory(dict)
    """The likely error of each index, in basis points, where that is known."""
    finding: Finding | None = None

    @property
    def impact_bp(self) -> float | None:
        return max(self.impacts.values(), default=None)

    def as_doubt(self) -> Doubt:
        kind = self.finding.kind if self.finding else self.kind
        impacts = {index: self.impacts.get(index, 0.0) for index in self.indices}
        return Doubt(self.date, self.id, kind, self.security, self.cause, impacts)

    def __str__(self) -> str:
        verb = "is" if len(self.families) == 1 else "are"
        subject = f"{self.security}: " if self.security else ""
        lines = [f"{listed(self.families, _MOST_NAMED)} {verb} held on {self.date}. {subject}{self.cause}"]
        if self.finding and self.impacts:
            index, impact = max(self.impacts.items(), key=lambda pair: pair[1])
            lines.append(f"  If that is wrong, {index} is out by {basis_points(impact)} bp.")
        if self.command:
            lines.append(f"  To mend it: {self.command}")
        if self.finding:
            accept = shlex.join(["groundrules", "acknowledge", self.id, "--reason", "TEXT"])
            lines.append(f"  If the data is right: {accept}")
        return "\n".join(lines)


def joined(holds: Iterable[Hold]) -> list[Hold]:
    """One hold for each cause, however many launches it holds: by day, then the largest first."""
    alike: dict[tuple[date, str, str], list[Hold]] = {}
    for hold in holds:
        alike.setdefault((hold.date, hold.id, hold.cause), []).append(hold)
    each_cause = (
        attrs.evolve(
            same[0],
            families=tuple(sorted(family for hold in same for family in hold.families)),
            indices=tuple(sorted(index for hold in same for index in hold.indices)),
            impacts={index: impact for hold in same for index, impact in hold.impacts.items()},
        )
        for same in alike.values()
    )
    return sorted(each_cause, key=lambda hold: (hold.date, -(hold.impact_bp or 0), hold.id))


@attrs.define
class RunResult:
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
    outcomes: Rows[Outcome] = attrs.Factory(lambda: Rows(Outcome))
    summary: str = ""

    def pending_restatements(self) -> list[Restatement]:
        held = {family for hold in self.holds for family in hold.families}
        return [effect for effect in self.restatements if family_of(effect.index) in held]


def gathered(parts: Sequence[RunResult], *, dry_run: bool) -> RunResult:
    """The result of a whole run, from those of its launches or of its workers."""
    outcomes = sorted((row for part in parts for row in part.outcomes), key=lambda row: row.index)
    spans = {(row.first_day, row.through) for row in outcomes if row.first_day and row.through}
    doubts = joined(hold for part in parts for hold in part.doubts)
    result = RunResult(
        days=len({day for span in spans for day in index_days.index_days(*span)}),
        through=max((row.through for row in outcomes if row.through), default=None),
        families=tuple(sorted(family for part in parts for family in part.families)),
        restatements=_by_index(effect for part in parts for effect in part.restatements),
        warnings=list(dict.fromkeys(warning for part in parts for warning in part.warnings)),
        first_day=min((first for first, _ in spans), default=None),
        corrections=_by_index(effect for part in parts for effect in part.corrections),
        holds=joined(hold for part in parts for hold in part.holds),
        doubts=doubts,
        would_hold=len({hold.id for hold in doubts}),
        outcomes=Rows(Outcome, outcomes),
    )
    result.summary = "\n".join(_summary(result, dry_run=dry_run))
    return result


def doubt_warnings(doubts: Sequence[Hold]) -> list[str]:
    """A warning of each of the largest findings that a command went past."""
    largest = {hold.id: hold for hold in sorted(doubts, key=lambda hold: hold.impact_bp or 0)}
    return [
        f"{hold.security or 'Closes'} on {hold.date}: {hold.cause}"
        + (f" It is worth up to {basis_points(hold.impact_bp)} bp." if hold.impact_bp else "")
        for hold in sorted(largest.values(), key=lambda hold: -(hold.impact_bp or 0))[:_MOST_DOUBTS_SHOWN]
    ]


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
    if result.would_hold:
        days = counted(len({hold.date for hold in result.doubts}), "day")
        went = "Would go" if dry_run else "Went"
        yield f"{went} past {counted(result.would_hold, 'open finding')}, marking {days} as in doubt."
    if not result.families:
        yield "This shard has no launch."
    if dry_run:
        yield "This was a dry run: nothing was recorded."


def _launches(families: Sequence[str]) -> str:
    return ", ".join(families) if len(families) <= _MOST_NAMED else f"{len(families):,} launches"


class HeldError(GroundrulesError):
    """`run` was held by the gate, by an approval or before a gap. `result` says what it did publish."""

    result: RunResult


class StoppedError(CalculationError):
    """A day of some indices cannot be calculated. `result` says what the run did publish."""

    result: RunResult


def raise_if_held(result: RunResult) -> None:
    """Refuse for the gravest of the holds, with a message that tells of them all."""
    if not result.holds:
        return
    kinds = {hold.kind for hold in result.holds}
    message = "\n".join([*map(str, result.holds), result.summary])
    error: HeldError | StoppedError | RestatementNeededError
    if FAULT in kinds:
        error = StoppedError(message)
    elif RESTATEMENT in kinds:
        error = RestatementNeededError(result.pending_restatements(), message)
    else:
        error = HeldError(message)
    error.result = result
    raise error
