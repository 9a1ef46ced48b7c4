"""Each restatement and forward correction of an index, with the size of the error that it mended."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from operator import attrgetter
from typing import Any

import attrs

from groundrules.domain import index_days
from groundrules.domain.events.publication import CorrectedForward
from ..index_state.caveats import error_in, figures_differ
from ..index_state.closes import commit_end, last_close_at, launch_position
from ..index_state.history import FIGURES
from ..read_model.as_known import STANDS, KnownLedger

RESTATEMENT, FORWARD = "restatement", "forward correction"
_Figures = Mapping[tuple[str, str], Sequence[float | None]]
"""The `FIGURES` of closes, by index and date."""
_OF_THE_LAUNCH = "index_id in (select index_id from indices where family = :family) and date >= :first"
# A restatement is committed whole, so the rows that replace the old ones follow it in its own commit.
_REPLACED, _REPLACING = "superseded_at = :at", "position > :at and position <= :end"


@attrs.frozen
class CorrectedDay:
    """One day of a correction. An error is how far the published figure is above the right one, in bp."""

    date: date
    published: float
    right: float | None
    """None for a day that was withdrawn."""
    error_bp: float | None
    return_error_bp: float | None
    """The error in the total return."""


@attrs.frozen
class Correction:
    """What one restatement or forward correction did to one index."""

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

    def replaces(self, day: date) -> bool:
        """Whether it gives a day new figures, which it does not for a day that it withdraws."""
        return any(each.date == day and each.right is not None for each in self.days)


def corrections(
    known: KnownLedger, family: str, *, after: int = 0, reaching: date = date.min
) -> list[Correction]:
    """Those of a launch's indices, oldest first. An index in which nothing changed has none.

    `after` leaves out those recorded by a position, and `reaching` those whose days all come before a day.
    """
    # A correction reaches the last close that stands at its time, so only the latest days need be searched.
    day = max(reaching, last_close_at(known, family, after) or date.min) if after else reaching
    after = max(after, launch_position(known, family))
    while True:
        terms = {"family": family, "after": after, "day": str(day)}
        found = [*_restatements(known, terms), *_forward_corrections(known, terms)]
        # Once days are withdrawn, the last close is an earlier one, and later corrections may end there.
        gone = (index_days.shift(each.date, -1) for one in found for each in one.days if each.right is None)
        if (earlier := max(reaching, min(gone, default=day))) >= day:
            break
        day = earlier
    return sorted(found, key=lambda each: (each.position, each.index))


def _restatements(known: KnownLedger, terms: dict[str, Any]) -> Iterator[Correction]:
    family = terms["family"]
    for position, reason, first in known.query(
        "select position, detail, date from events where kind = 'restated' and position in (select "
        "superseded_at from phases where family = :family and date >= :day and superseded_at > :after "
        "and superseded_at <= :known)",
        **terms,
    ):
        span = {"family": family, "first": first, "at": position, "end": commit_end(known, position)}
        old, new = (_levels(known, condition, span) for condition in (_REPLACED, _REPLACING))
        changed = {key[0] for key in old if key not in new or figures_differ(old[key], new[key])}
        last = max((day for _, day in old), default=first)
        steps = [
            set(_steps(known, condition, span | {"last": last})) for condition in (_REPLACED, _REPLACING)
        ]
        changed |= {index for index, *_ in steps[0] ^ steps[1]} | _marked(known, span, old)
        old = {key: figures for key, figures in old.items() if key[0] in changed}
        yield from _of_each_index(known, RESTATEMENT, reason, position, old, new)


def _forward_corrections(known: KnownLedger, terms: dict[str, Any]) -> Iterator[Correction]:
    for (position,) in known.query(
        "select position from phases where family = :family and date >= :day and phase = 'correction' "
        "and position > :after and position <= :known",
        **terms,
    ):
        event = known.envelope_at(position).open()
        assert isinstance(event, CorrectedForward)
        right = {
            (closing.index_id, str(day)): attrgetter(*FIGURES)(closing)
            for day, closings in event.closings.items()
            for closing in closings
        }
        span = {"family": terms["family"], "first": str(event.since), "at": position}
        stood = _levels(known, STANDS.replace(":known", ":at"), span)
        changed = {key[0] for key in stood if key in right and figures_differ(stood[key], right[key])}
        changed |= event.changes.keys() | _marked(known, span, stood)
        old = {key: figures for key, figures in stood.items() if key in right and key[0] in changed}
        yield from _of_each_index(known, FORWARD, event.reason, position, old, right)


def _marked(known: KnownLedger, span: dict[str, Any], published: _Figures) -> set[str]:
    """The indices whose closes an earlier forward correction had marked as wrong. They may now be right."""
    rows = known.query(
        f"select index_id, date, level, total_return from corrections where {_OF_THE_LAUNCH} and "
        f"{STANDS.replace(':known', '(:at - 1)')} order by position",
        **span,
    )
    right = {row[:2]: row[2:] for row in rows}
    return {key[0] for key in right.keys() & published if figures_differ(published[key][:2], right[key])}


def _levels(known: KnownLedger, condition: str, values: dict[str, Any]) -> _Figures:
    query = f"select index_id, date, {', '.join(FIGURES)} from levels where {_OF_THE_LAUNCH} and {condition}"
    return {row[:2]: row[2:] for row in known.query(query, **values)}


def _steps(known: KnownLedger, condition: str, values: dict[str, Any]) -> list[tuple[Any, ...]]:
    """The adjustments of some days. A late split with a corrected close changes these, and no level."""
    return known.query(
        "select index_id, date, security, change, shares, investability, capping from changes "
        f"where {_OF_THE_LAUNCH} and date <= :last and {condition}",
        **values,
    )


def _of_each_index(
    known: KnownLedger, kind: str, reason: str, position: int, old: _Figures, new: _Figures
) -> Iterator[Correction]:
    days: dict[str, list[CorrectedDay]] = defaultdict(list)
    for (index, day), (level, total_return, *_) in sorted(old.items()):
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
