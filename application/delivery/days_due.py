"""Which of a launch's closes a delivery must send, and which it must take back."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from datetime import date
from itertools import takewhile

import attrs

from groundrules.domain import index_days
from groundrules.domain.events.publication import BulletinDelivered
from groundrules.projections.audit.corrections import corrections
from groundrules.projections.index_state import history
from groundrules.projections.index_state.closes import (
    before_last_publication,
    first_published,
    last_close_at,
    last_session,
    launch_day,
)
from groundrules.projections.index_state.moments import cessations
from groundrules.projections.read_model.as_known import KnownLedger
from ..analysis.look_ahead import DAYS_AHEAD
from ..publishing.bulletins import Bulletins, Mark
from ..publishing.news import News
from .day_reports import notice_day

MOST_NEW_DAYS = 5
"""A first delivery of more new days than a week's is a history being loaded, and sends only the last."""
MOST_RESTATED_DAYS = 20
"""A month's worth. It limits only the restated days that subscribers are not known to have had."""


@attrs.frozen
class DaysDue:
    """What one delivery owes the subscribers of one launch."""

    news: News
    since: int
    """The position up to which they have been told."""
    send: dict[date, list[str]]
    """The indices whose files are due, by day."""
    take_back: dict[str, set[date]]
    """For each index, the days that they may have, and that no longer have a level."""
    first_sent: date | None
    """The earliest day that any delivery on record has sent."""


def days_due(
    bulletins: Bulletins, family: str, mark: Mark | None, folder_has: Callable[[str, date], bool]
) -> DaysDue:
    """All that has happened since a folder's mark. A folder with none goes on from the night before."""
    known, tonight = bulletins.known, last_session(bulletins.known, family)
    latest = next(bulletins.deliveries(family), None)
    first_sent = latest.first_day if latest else None
    if latest and (mark is None or mark.position > latest.bulletin) and _is_old_news(bulletins, latest):
        return DaysDue(bulletins.news(family, known.position), known.position, {}, {}, first_sent)
    since = mark.position if mark else _night_before(bulletins, family, tonight)
    news = bulletins.news(family, _start_of_first_delivery(bulletins, family) if since is None else since)

    def may_have(index: str, day: date) -> bool:
        return day >= (first_sent or date.max) or folder_has(index, day)

    take_back = {
        index: {day for day in days if may_have(index, day)} for index, days in news.withdrawn.items()
    }
    take_back = {index: days for index, days in take_back.items() if days}
    if tonight is None:
        return DaysDue(news, since or 0, {}, take_back, first_sent)
    indices = [row.id for row in known.indices.values() if row.family == family]
    wanted: dict[date, set[str]] = defaultdict(set)
    for day in (tonight, *_new_days(known, news, is_first=since is None, may_have=may_have)):
        wanted[day].update(indices)
    for index, days in (*news.restated.items(), *news.marked.items()):
        recent = sorted(days)[-MOST_RESTATED_DAYS:]
        for day in days:
            if day in recent or may_have(index, day):
                wanted[day].add(index)
    for each in news.corrections:
        wanted[notice_day(known, family, each, tonight)].add(each.index)
    for day in _revised_days(bulletins, family, mark) if mark else ():
        wanted[day].update(index for index in indices if folder_has(index, day))
    send: dict[date, list[str]] = defaultdict(list)
    for day, its in sorted(wanted.items()):
        if standing := [index for index in its if index in known.indices]:
            for row in history.levels(known, standing, day, day):
                send[day].append(row.index)
    return DaysDue(news, since or 0, dict(send), take_back, first_sent)


def positions_sent(bulletins: Bulletins, family: str, due: DaysDue, mark: Mark | None) -> list[int]:
    """The positions whose files a folder's subscribers may have had, unless they are the latest bulletin's.

    With no mark, those are of the delivery of the night before, and of any earlier one tonight.
    """
    if mark:
        return [mark.position]
    latest = next(bulletins.issued(family)).known_at
    since = takewhile(lambda each: each.bulletin >= due.since, bulletins.deliveries(family))
    return [each.known_at for each in since if each.bulletin != latest]


def _is_old_news(bulletins: Bulletins, delivered: BulletinDelivered) -> bool:
    """Whether a delivery told of a launch's withdrawal or cessation, and another launch has closed since.

    A launch that has ended has no nights of its own, so its last would otherwise be tonight for ever.
    """
    known, family = bulletins.known, delivered.family
    has_ended = known.last_day(family) in (None, cessations(known).get(family))
    if not has_ended or next(bulletins.issued(family)).known_at != delivered.bulletin:
        return False
    query = "select 1 from events where position between :after and :known and kind = 'day_closed'"
    return bool(known.one(query, after=delivered.known_at + 1))


def _night_before(bulletins: Bulletins, family: str, tonight: date | None) -> int | None:
    """The position of the last delivery before tonight's, into whatever folder, if there was one."""
    earlier = (
        each
        for each in bulletins.deliveries(family)
        if each.tonight is not None and each.tonight < (tonight or date.max)
    )
    return next((each.bulletin for each in earlier), None)


def _start_of_first_delivery(bulletins: Bulletins, family: str) -> int:
    """With no earlier delivery on record, every correction since the first bulletin's eve is still news."""
    *_, first = bulletins.issued(family)
    if first.tonight is None:
        return bulletins.withdrawals[family][-1].position
    eve = first_published(bulletins.known, family, index_days.shift(first.tonight, -1))
    return eve or first_published(bulletins.known, family, first.tonight)


def _new_days(
    known: KnownLedger, news: News, *, is_first: bool, may_have: Callable[[str, date], bool]
) -> list[date]:
    family, last = news.family, known.last_day(news.family) or date.min
    if news.withdrawals:
        # The notice of a relaunch goes with its first day.
        return [launch_day(known, family), *(day for day in news.issued if may_have(family, day))]
    if not is_first:
        return news.issued
    before = last_close_at(known, family, before_last_publication(known, family))
    days = list(index_days.index_days(index_days.shift(before, 1), last)) if before else []
    return days if len(days) <= MOST_NEW_DAYS else []


def _revised_days(bulletins: Bulletins, family: str, mark: Mark) -> set[date]:
    """The days whose files may have been revised since a mark, or were partly withheld when it was made."""
    since = takewhile(lambda each: each.known_at >= mark.position, bulletins.issued(family))
    # The first bulletin after release 1.1 only repeats the night that it had sent.
    days = {each.tonight for each in since if each.is_revision or mark.fingerprint}
    delivered = next((each for each in bulletins.deliveries(family) if each.bulletin < mark.position), None)
    if delivered and delivered.has_withheld and delivered.tonight:
        # The files of the days before it looked far enough ahead to have been withheld too.
        days.update(index_days.shift(delivered.tonight, -back) for back in range(DAYS_AHEAD))
    return {day for day in days if day is not None}


def days_reissued_with(known: KnownLedger, index: str, day: date, *, with_itself: bool = False) -> list[date]:
    """The earlier days that go with a day's download, since a correction has changed their files.

    Those of tonight take in every correction since the night before, as a nightly download would miss them.
    """
    family = known.index(index).family
    tonight, eve = last_session(known, family) or day, history.previous_session(known, index, day)
    since = known.position
    if day == tonight:
        # One publication may bring several new days, and the night before is then the one before them all.
        eve = min(eve, last_close_at(known, family, before_last_publication(known, family)) or eve)
        since = first_published(known, family, eve)
    found = [*corrections(known, family, reaching=day), *corrections(known, family, after=since)]
    days: set[date] = set()
    for each in found:
        told_on = notice_day(known, family, each, tonight)
        if each.index == index and (told_on == day or each.position > since):
            days |= {told_on, *(changed.date for changed in each.days)}
    rows = history.levels(known, [index], min(days, default=day), day)
    return [row.date for row in rows if row.date in days and (with_itself or row.date != day)]
