"""Which of the notices about one action counts: its last word, whatever the order in which they arrived."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from typing import Any

import attrs

from groundrules.domain.events.feeds import Figure, NoticeRecorded
from groundrules.domain.facts import KINDS, Dividend, Fact, Merger, PendingAction
from groundrules.domain.facts.fields import FIELDS, stated_fields

FIRM = ("confirmed", "updated")
"""The statuses that make a fact."""
_NOT_TERMS = ("id", "security", "effective", "announced")


def last_word(notices: Sequence[NoticeRecorded]) -> NoticeRecorded | None:
    """The notice that stands, of those about one action. They are given in order of arrival."""
    word = None
    for notice in _in_order(notices):
        if word is None or _overrides(notice, word):
            word = notice
    return word


def _in_order(notices: Sequence[NoticeRecorded]) -> list[NoticeRecorded]:
    """By the day announced, and then by arrival. One with no such day follows all that came before it."""
    dated, latest = [], date.min
    for notice in notices:
        latest = max(latest, notice.announced or latest)
        dated.append((notice.announced or latest, notice))
    return [notice for _, notice in sorted(dated, key=lambda pair: pair[0])]


def _overrides(notice: NoticeRecorded, word: NoticeRecorded) -> bool:
    """Whether a notice replaces the one that stood before it."""
    if word.status == "cancelled":
        # Without dates, this may be the very announcement that the cancellation overtook in the post.
        are_dated = notice.announced is not None and word.announced is not None
        return is_later(notice, word) or (are_dated and notice.status == "updated")
    if notice.status == "updated" and word.status in FIRM and is_later(notice, word):
        # An update that changes no term is a reminder too.
        return not has_same_terms(notice, word)
    if notice.status == "confirmed" and word.status in FIRM:
        if has_same_terms(notice, word):
            # A reminder. The fact keeps its first announcement, from which notice periods run.
            return False
        return word.status == "confirmed" or is_later(notice, word)
    return True


def as_first_announced(fact: Fact, notices: Sequence[NoticeRecorded]) -> Fact:
    """A revised corporate action, with the day on which it was first announced.

    Otherwise a forecast of the days before the revision would leave the action out. A change of shares or
    float is left alone, since its notice period runs from the announcement of its figure.
    """
    days = [each.announced for each in notices if each.announced and each.status in FIRM]
    is_action = fact.MOVES_PRICE or isinstance(fact, Dividend | Merger)
    return attrs.evolve(fact, announced=min(days)) if days and is_action and fact.effective else fact


def is_later(one: NoticeRecorded, other: NoticeRecorded) -> bool:
    """Whether both say when they were announced, and the first was on a later day."""
    return one.announced is not None and other.announced is not None and one.announced > other.announced


def has_same_terms(one: NoticeRecorded, other: NoticeRecorded) -> bool:
    """Whether two notices describe the same action, whatever their statuses and days of announcement."""
    return all(
        getattr(one, name) == getattr(other, name) for name in ("action", "security", "effective", "terms")
    )


def storable(terms: dict[str, Any]) -> dict[str, Figure]:
    """A fact's own fields as a notice keeps them, by name in order."""
    return {
        name: (
            ";".join(value) if isinstance(value, tuple) else str(value) if isinstance(value, date) else value
        )
        for name, value in sorted(terms.items())
        if name not in _NOT_TERMS and value is not None
    }


def notice_of(fact: Fact, source: str = "") -> NoticeRecorded:
    """The notice that would make this very fact."""
    pending = fact if isinstance(fact, PendingAction) else None
    return NoticeRecorded(
        id=fact.id,
        status="pending" if pending else "confirmed",
        action=pending.action if pending else fact.kind,
        security=fact.security or None,
        effective=fact.effective,
        announced=fact.announced,
        terms=dict(pending.stated) if pending else storable(stated_fields(fact)),
        source=source,
    )


def fact_of(notice: NoticeRecorded | None) -> Fact | None:
    """The fact that stands if this is the last word. None for a cancellation, or a notice with no date."""
    if notice is None or notice.status == "cancelled" or notice.action is None:
        return None
    if notice.effective is None and notice.announced is None:
        return None
    fields: dict[str, Any] = {name: getattr(notice, name) for name in _NOT_TERMS}
    fields["security"] = notice.security or ""
    if notice.status == "pending":
        stated = tuple(sorted(notice.terms.items()))
        return PendingAction(action=notice.action, stated=stated, doubt=notice.doubt, **fields)
    return KINDS[notice.action](
        **fields, **{name: _typed(name, value) for name, value in notice.terms.items()}
    )


def _typed(name: str, value: Figure) -> Any:
    if FIELDS[name].form == "date":
        return date.fromisoformat(str(value))
    return tuple(filter(None, str(value).split(";"))) if FIELDS[name].form == "universes" else value
