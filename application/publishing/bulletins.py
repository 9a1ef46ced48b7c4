"""Bulletins: the ledger's record of what each publication told a launch's subscribers.

A bulletin holds no files. It names the closes that it issues, restates and withdraws, and the position of
the ledger that it speaks for. A day's files are always made from the ledger as it stood at the position of
the last bulletin that told of that day, so later input cannot change them in silence.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date
from functools import cached_property
from hashlib import sha256
from typing import NamedTuple

import attrs

from groundrules.domain.event import Event
from groundrules.domain.events.publication import FILES, BulletinDelivered, BulletinIssued, Span
from groundrules.projections.index_state.closes import commit_end, last_publication
from groundrules.projections.index_state.moments import cessations
from groundrules.projections.read_model.as_known import STANDS, KnownLedger
from groundrules.projections.read_model.database import ReadModel
from groundrules.projections.read_model.desk import Desk
from groundrules.storage import streams
from groundrules.storage.envelope import encode
from groundrules.storage.store import Head, Pending
from ..journal.retry import retrying
from .news import News, Withdrawal, news_since, withdrawals

_FINGERPRINT_DIGITS = 16


class Mark(NamedTuple):
    """How far a folder has been brought: a bulletin's place in the ledger, and its fingerprint."""

    position: int
    fingerprint: str
    """Empty for a delivery of release 1.1, which had no bulletins."""

    def __str__(self) -> str:
        return f"{self.position}-{self.fingerprint}".rstrip("-")

    @classmethod
    def read(cls, text: str) -> Mark:
        """The mark that a manifest states. Raises `ValueError` if it is none."""
        position, _, fingerprint = text.partition("-")
        return cls(int(position), fingerprint)


class Bulletins:
    """The bulletins of a ledger, as known at one position."""

    def __init__(self, known: KnownLedger) -> None:
        self.known = known
        self._drafts: dict[str, BulletinIssued | None] = {}

    @cached_property
    def withdrawals(self) -> dict[str, list[Withdrawal]]:
        """Those of each launch id, oldest first."""
        return withdrawals(self.known)

    @cached_property
    def desk(self) -> Desk:
        """The controls, and the entries that await approval."""
        return Desk(self.known)

    def _events(self, family: str) -> Iterator[Event]:
        store, stream = self.known.store, streams.of_bulletins(family)
        for envelope in store.backwards(stream, store.head(stream).version):
            event = envelope.open()
            assert isinstance(event, BulletinIssued | BulletinDelivered)
            # Each was written after the position that it speaks for, and so is unknown at that position.
            if event.known_at < self.known.position:
                yield event

    def issued(self, family: str) -> Iterator[BulletinIssued]:
        """A launch's bulletins, the latest first."""
        return (event for event in self._events(family) if isinstance(event, BulletinIssued))

    def deliveries(self, family: str) -> Iterator[BulletinDelivered]:
        """Its finished deliveries into folders, the latest first."""
        return (event for event in self._events(family) if isinstance(event, BulletinDelivered))

    def news(self, family: str, since: int) -> News:
        """What has happened to a launch since a position."""
        return news_since(self.known, family, since, self.withdrawals.get(family, ()))

    def mark_of(self, bulletin: BulletinIssued) -> Mark:
        """The mark of a bulletin that is on record."""
        (position,) = self.known.one(
            "select position from events where position > :after and stream = :stream and kind = 'bulletin' "
            "order by position",
            after=bulletin.known_at,
            stream=streams.of_bulletins(bulletin.family),
        )
        return Mark(commit_end(self.known, position), bulletin.fingerprint)

    def with_mark(self, family: str, mark: Mark) -> BulletinIssued | None:
        """The bulletin that a folder's mark stands for, if this ledger issued it."""
        latest = next((each for each in self.issued(family) if each.known_at < mark.position), None)
        return latest if latest and latest.fingerprint == mark.fingerprint else None

    def is_as_at(self, family: str, position: int) -> bool:
        """Whether nothing has been recorded since a position, and the launch has published nothing."""
        then = KnownLedger(self.known.model, position)
        return then.entry == self.known.entry and last_publication(self.known, family) <= position

    def awaits_approval(self, family: str) -> bool:
        """Whether a launch's withdrawal is not approved yet, so that subscribers may not be told of it."""
        entries = {each.entry for each in self.withdrawals.get(family, ())}
        return bool(entries) and any(waiting.entry in entries for waiting in self.desk.waiting)

    def draft(self, family: str) -> BulletinIssued | None:
        """The bulletin that a publication would record now, or None if the last says it all."""
        if family not in self._drafts:
            self._drafts[family] = self._draft(family, next(self.issued(family), None))
        return self._drafts[family]

    def _has_new_input(self, family: str, last: BulletinIssued) -> bool:
        """Whether anything has been recorded since a bulletin that could change what lies ahead."""
        known, closed = self.known, self.known.last_day(family)
        has_ceased = cessations(known).get(family) == closed and _announced_end(known, family, last)
        if closed is None or has_ceased:
            return False
        return known.entry != last.entry or _went_past_findings(known, family, last.known_at)

    def _draft(self, family: str, last: BulletinIssued | None) -> BulletinIssued | None:
        known, since = self.known, last.known_at if last else 0
        is_withdrawn = any(each.position >= since for each in self.withdrawals.get(family, ()))
        is_revision = last is not None and last_publication(known, family) <= since and not is_withdrawn
        if last and is_revision and not self._has_new_input(family, last):
            return None
        news = self.news(family, since)
        levels = known.query(
            "select index_id, date, level, total_return, divisor from levels where index_id in (select "
            f"index_id from indices where family = :family) and date = :day and {STANDS} order by 1",
            family=family,
            day=str(news.tonight),
        )
        changed = [(c.index, [(str(day.date), day.right) for day in c.days]) for c in news.corrections]
        told = last.fingerprint if last else "", known.position, list(map(tuple, levels)), changed
        notices = [each.kind for each in news.corrections] + ["withdrawal" for _ in news.withdrawals]
        return BulletinIssued(
            family=family,
            known_at=known.position,
            entry=known.entry,
            tonight=news.tonight,
            issued=Span(news.issued[0], news.issued[-1]) if news.issued else None,
            restated=_spans(news.restated),
            marked=_spans(news.marked),
            withdrawn=_spans(news.withdrawn),
            notices=tuple(dict.fromkeys(notices)),
            is_revision=is_revision,
            fingerprint=sha256(repr(told).encode()).hexdigest()[:_FINGERPRINT_DIGITS],
        )

    def positions(self, family: str, index: str, day: date) -> list[int]:
        """The position from which a day's files are made, and then each later one, up to the present.

        A later one serves only if the gate withholds a file at the earlier. A day of which no bulletin
        tells yet, such as a launch's first, is made from the position at which it was calculated.
        """
        draft = self.draft(family)
        later = [self.known.position] if draft else []
        # Every draft tells of tonight, but a bulletin on record comes first unless the close is new.
        if draft and attrs.evolve(draft, tonight=None).tells_of(index, day):
            calculated = commit_end(self.known, last_publication(self.known, family))
            return later if self.is_as_at(family, calculated) else [calculated, *later]
        for bulletin in self.issued(family):
            # If nothing has happened since, the present gives the same files, and all launches can share it.
            is_current = not later and bulletin.entry == self.known.entry
            later.insert(0, self.known.position if is_current else bulletin.known_at)
            if bulletin.tells_of(index, day):
                return later
        return [self.known.position]


def _spans(days: Mapping[str, Collection[date]]) -> dict[str, Span]:
    return {index: Span(min(its), max(its)) for index, its in sorted(days.items())}


def _announced_end(known: KnownLedger, family: str, last: BulletinIssued) -> bool:
    """Whether a bulletin already knew of the launch's cessation, after which nothing lies ahead."""
    query = (
        "select 1 from facts where security is null and kind = 'cessation' and position <= :at and "
        f"json_extract(fields, '$.index') = :family and {STANDS}"
    )
    return bool(known.one(query, family=family, at=last.known_at))


def _went_past_findings(known: KnownLedger, family: str, position: int) -> bool:
    query = (
        "select 1 from doubts where index_id in (select index_id from indices where family = :family) and "
        "outcome = :way and position > :after and position <= :known"
    )
    return bool(known.one(query, family=family, way=FILES, after=position))


def record_bulletins(
    model: ReadModel, families: Iterable[str], *, by: str, unrevised: Collection[str] = ()
) -> None:
    """Record a bulletin for each launch that has news. For the `unrevised`, new input alone is none."""
    names = list(families)

    def attempt() -> None:
        store = model.store
        # Heads first: a bulletin that another command records from here on is then a conflict.
        heads: dict[str, Head] = {stream: store.head(stream) for stream in map(streams.of_bulletins, names)}
        bulletins = Bulletins(KnownLedger(model))
        pending: list[Pending] = []
        for family in names:
            draft = None if bulletins.awaits_approval(family) else bulletins.draft(family)
            if draft and not (draft.is_revision and family in unrevised):
                pending.append((streams.of_bulletins(family), encode(draft)))
        store.commit(pending, heads, by=by, entry=bulletins.known.entry)

    retrying(attempt)


def record_deliveries(model: ReadModel, done: Iterable[BulletinDelivered], entry: int, *, by: str) -> None:
    """Record that some bulletins have reached a folder."""
    pending = [(streams.of_bulletins(each.family), encode(each)) for each in done]
    retrying(lambda: model.store.commit(pending, {}, by=by, entry=entry))
