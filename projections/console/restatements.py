"""An index's restatements, each with the old levels beside the new."""

from __future__ import annotations

import json
from datetime import date
from operator import attrgetter

import attrs

from ..index_state import history
from ..index_state.caveats import error_in, figures_differ
from ..read_model.as_known import KnownLedger, Recording
from ..read_model.queries import among
from ..results.rows import Rows

_figures = attrgetter("level", "total_return", "net_return")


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
    return_difference_bp: float | None
    """The larger of the errors in the total return and in the net return."""


def restatements_of(known: KnownLedger, index: str) -> list[PastRestatement]:
    """Each restatement that changed or withdrew a level of an index, the latest first."""
    positions = {close.position for close in history.replaced_closes(known, [index])}
    query = f"select position, date, detail from events where position {among('at')} order by position desc"
    return [
        PastRestatement(known.recording(at), date.fromisoformat(day), reason, known.position_before(at))
        for at, day, reason in known.query(query, at=json.dumps(list(positions)))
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
            rows.append(RestatedLevel(day, old.level, None, None, old.total_return, None, None))
        elif figures_differ(_figures(old), _figures(new)):
            in_level, *in_returns = map(error_in, _figures(old), _figures(new))
            worse = max((error for error in in_returns if error is not None), key=abs, default=None)
            rows.append(
                RestatedLevel(day, old.level, new.level, in_level, old.total_return, new.total_return, worse)
            )
    return rows
