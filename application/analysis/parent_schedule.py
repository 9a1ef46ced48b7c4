"""The days on which a parent series will update its shares and floats."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date

from groundrules.domain import index_days
from groundrules.domain.rulebook.model import ParentPolicy


def quarterly_updates(policy: ParentPolicy, first: date, end: date | None = None) -> Iterator[date]:
    """A parent series' quarterly updates, from a day to the end of the next year, or of a later `end`'s."""
    for year in range(first.year, max(first.year + 1, (end or first).year) + 1):
        days = (index_days.after_third_friday(year, month) for month in sorted(set(policy.quarterly.months)))
        yield from (day for day in days if day >= first)
