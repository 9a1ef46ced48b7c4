"""The facts that a snapshot brings. Their ids tell them from others, and they name securities by id."""

from __future__ import annotations

from datetime import date
from typing import Any

from groundrules.domain import index_days
from groundrules.domain.facts import Fact


def snapshot_fact(kind: type[Fact], security: str, what: str, day: date, **fields: Any) -> Fact:
    """A fact that the snapshot of a day brings. By default it applies at the next open."""
    fields = {"effective": index_days.shift(day, 1), **fields}
    return kind(id=f"{security[:100]}-{what}-snapshot-{day}", security=security, announced=day, **fields)


def is_from_a_snapshot(fact: Fact) -> bool:
    """Whether `snapshot_fact` made it."""
    return fact.id.endswith(f"-snapshot-{fact.announced}")
