"""Each restatement and forward correction of an index, with the size of the error that it mended."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from typing import Any

import attrs

from groundrules.domain.events.publication import CorrectedForward
from ..index_state.caveats import error_in
from ..read_model.as_known import STANDS, KnownLedger
from .provenance import envelope_at, launch_position

RESTATEMENT, FORWARD = "restatement", "forward correction"
_Figures = Mapping[tuple[str, str], Sequence[float | None]]
"""A level and a total return, by index and date."""


@attrs.frozen
class CorrectedDay:
    """An error is the published figure over the right one, in basis points."""

    date: date
    published: float
    right: float | None
    """None for a day that was withdrawn."""
    error_bp: float | None
    return_error_bp: float | None
    """The error in the total return."""


@attrs.frozen
class Correction:
    index: str
    kind: str
    """`restatement`, which replaced the days, or `forward correction`, which left them standing."""
    first_day: date
    last_day: date
    reason: str
    recorded_at: datetime
    recorded_by: str
    position: int
    largest_error_bp: float
    largest_return_error_bp: float | None
    days: tuple[CorrectedDay, ...]


def corrections(known: KnownLedger, family: str) -> list[Correction]:
    """Those of a launch's indices, oldest first."""
    found = [*_restatements(known, family), *_forward_corrections(known, family)]
    return sorted(found, key=lambda each: (each.position, each.index))


def _restatements(known: KnownLedger, family: str) -> Iterator[Correction]:
    for position, reason in known.query(
        "select position, detail from events where kind = 'restated' and position in (select superseded_at "
        "from phases where family = :family and position > :launch and superseded_at <= :known)",
        family=family,
        launch=launch_position(known, family),
    ):
        old = _levels(known, family, "superseded_at = :at", position)
        new = _levels(known, family, "position > :at order by position desc", position)
        yield from _of_each_index(known, RESTATEMENT, reason, position, old, new)


def _forward_corrections(known: KnownLedger, family: str) -> Iterator[Correction]:
    for (position,) in known.query(
        "select position from phases where family = :family and phase = 'correction' "
        "and position between :launch and :known",
        family=family,
        launch=launch_position(known, family),
    ):
        event = envelope_at(known, position).open()
        assert isinstance(event, CorrectedForward)
        right = {
            (closing.index_id, str(day)): (closing.level, closing.total_return)
            for day, closings in event.closings.items()
            for closing in closings
        }
        stood = _levels(known, family, STANDS.replace(":known", ":at"), position)
        old = {key: figures for key, figures in stood.items() if key in right}
        yield from _of_each_index(known, FORWARD, event.reason, position, old, right)


def _levels(known: KnownLedger, family: str, condition: str, position: int) -> _Figures:
    rows = known.query(
        "select index_id, date, level, total_return from levels where index_id in (select index_id from "
        f"indices where family = :family) and position <= :known and {condition}",
        family=family,
        at=position,
    )
    return {row[:2]: row[2:] for row in rows}


def _of_each_index(
    known: KnownLedger, kind: str, reason: str, position: int, old: _Figures, new: _Figures
) -> Iterator[Correction]:
    days: dict[str, list[CorrectedDay]] = defaultdict(list)
    for (index, day), (level, total_return) in sorted(old.items()):
        right: Any = new.get((index, day), (None, None))
        errors = error_in(level, right[0]), error_in(total_return, right[1])
        days[index].append(CorrectedDay(date.fromisoformat(day), level or 0.0, right[0], *errors))
    _, at, by = known.recording(position)
    for index, its in days.items():
        largest = max((day.error_bp or 0.0 for day in its), key=abs)
        in_return = max(
            (d.return_error_bp for d in its if d.return_error_bp is not None), key=abs, default=None
        )
        span = its[0].date, its[-1].date
        yield Correction(index, kind, *span, reason, at, by, position, largest, in_return, tuple(its))
