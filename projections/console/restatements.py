"""An index's restatements, each with the old levels beside the new."""

from __future__ import annotations

from datetime import date

import attrs

from ..audit.provenance import launch_position
from ..index_state import history
from ..index_state.caveats import error_in
from ..read_model.as_known import KnownLedger, Recording
from ..results.rows import Rows

_FIGURES = ("level", "total_return", "net_return", "divisor", "constituents")


@attrs.frozen
class PastRestatement:
    """Who restated an index, from which day, and why."""

    recording: Recording
    first_day: date
    reason: str
    known_at: int
    """The last position at which the old figures stood."""


@attrs.frozen
class RestatedLevel:
    """One day before and after a restatement. A day that was withdrawn has nothing after."""

    date: date
    level_before: float | None
    level_after: float | None
    difference_bp: float | None
    """The error: how far the old level was above the new one."""
    total_return_before: float | None
    total_return_after: float | None


def restatements_of(known: KnownLedger, index: str) -> list[PastRestatement]:
    """Each restatement that changed or withdrew a level of an index, the latest first."""
    family, same = known.index(index).family, " and ".join(f"new.{name} is old.{name}" for name in _FIGURES)
    rows = known.query(
        "select position, date, detail from events where position in (select superseded_at from levels old "
        "where index_id = :index and superseded_at is not null and superseded_at <= :known "
        f"and position > :launch and not coalesce((select {same} from levels new where index_id = :index "
        "and date = old.date and position > old.position and position <= :known order by position limit 1), "
        "0)) order by position desc",
        index=index,
        launch=launch_position(known, family),
    )
    return [
        PastRestatement(
            known.recording(at), date.fromisoformat(day), reason, KnownLedger(known.model, at - 1).position
        )
        for at, day, reason in rows
    ]


def restated_levels(known: KnownLedger, index: str, chosen: PastRestatement) -> Rows[RestatedLevel]:
    """The levels that a restatement changed. The new ones are those that stood until the next restatement."""

    def levels_at(position: int) -> dict[date, history.Level]:
        then = KnownLedger(known.model, position)
        rows = history.levels(then, [index], chosen.first_day) if index in then.indices else []
        return {row.date: row for row in rows}

    later = [each.known_at for each in restatements_of(known, index) if each.known_at > chosen.known_at]
    after, rows = levels_at(min(later, default=known.position)), Rows(RestatedLevel)
    for day, old in levels_at(chosen.known_at).items():
        if (new := after.get(day)) is None:
            rows.append(RestatedLevel(day, old.level, None, None, old.total_return, None))
        elif (old.level, old.total_return) != (new.level, new.total_return):
            apart = error_in(old.level, new.level)
            rows.append(RestatedLevel(day, old.level, new.level, apart, old.total_return, new.total_return))
    return rows
