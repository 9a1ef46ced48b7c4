"""An index's restatements, each with the old levels beside the new."""

from __future__ import annotations

from datetime import date

import attrs

from ..index_state import history
from ..read_model.as_known import KnownLedger, Recording
from ..results.rows import Rows


@attrs.frozen
class PastRestatement:
    recording: Recording
    first_day: date
    reason: str
    known_at: int
    """The last position at which the old figures stood."""


@attrs.frozen
class RestatedLevel:
    date: date
    level_before: float | None
    level_after: float | None
    difference_bp: float | None
    total_return_before: float | None
    total_return_after: float | None


def restatements_of(known: KnownLedger, index: str) -> list[PastRestatement]:
    """Each restatement of an index's family, the latest first."""
    # Through the phases that each one superseded: the events table has no index by kind.
    rows = known.query(
        "select position, date, detail from events where position in (select superseded_at from phases "
        "where family = :family and superseded_at <= :known) order by position desc",
        family=known.index(index).family,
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
            apart = (new.level / old.level - 1) * 1e4 if old.level else None
            rows.append(RestatedLevel(day, old.level, new.level, apart, old.total_return, new.total_return))
    return rows
