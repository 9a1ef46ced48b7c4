"""Which of a family's days a delivery must cover, and whether it must wait."""

from __future__ import annotations

from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from groundrules.domain import index_days
from groundrules.projections.audit.corrections import RESTATEMENT, corrections
from groundrules.projections.audit.provenance import coming_review
from groundrules.projections.index_state.closes import before_last_publication, closes_after
from groundrules.projections.index_state.moments import moment_of
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.desk import Desk
from ..analysis.look_ahead import DAYS_AHEAD
from ..publishing.holds import Hold, hold_for_approval

MOST_NEW_DAYS = 5
MOST_RESTATED_DAYS = 20
"""Of those that the folder never had. Every restated day that it has is issued again."""


class DaysDue(NamedTuple):
    days: list[date]
    left_out: list[date]
    """Days that subscribers have missed, and that are too many to catch up."""


def approvals_awaited(known: KnownLedger, desk: Desk, index: str) -> list[Hold]:
    """Holds on the days that tonight's files tell of. Funds trade on those, so they wait too."""
    if not desk.waiting:
        return []
    family, moment = known.index(index).family, moment_of(known, index, None)
    review = coming_review(known, family, moment)
    horizon = max(index_days.shift(moment.day, DAYS_AHEAD), review.effective if review else date.min)
    return [
        hold_for_approval(waiting, family, max(waiting.first_day, index_days.shift(moment.day, 1)))
        for waiting in desk.holding(family, horizon)
    ]


def days_due(known: KnownLedger, family: str, since: int | None, delivered: Collection[date]) -> DaysDue:
    """The latest close, and what was published or corrected after the position of the last delivery."""
    last = known.last_day(family)
    assert last is not None
    after = before_last_publication(known, family) if since is None else since
    corrected = [each for each in corrections(known, family) if each.position > after]
    restated = {day.date for each in corrected if each.kind == RESTATEMENT for day in each.days}
    published = closes_after(known, family, after)
    new, again = ([day for day in published if (day in restated) == wanted] for wanted in (False, True))
    if since is None and len(new) > MOST_NEW_DAYS:
        # A history that is loaded at once was never news.
        new = []
    days = {last, *new[-MOST_NEW_DAYS:], *again[-MOST_RESTATED_DAYS:]}
    days |= {day for day in again if day in delivered} | {min(each.last_day, last) for each in corrected}
    return DaysDue(sorted(days), [day for day in (*again, *new) if day not in days])
