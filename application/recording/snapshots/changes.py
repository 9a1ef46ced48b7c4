"""Turns the figures that a vendor has changed for securities on record into facts.

A figure makes a fact only if it differs both from the vendor's last one and from the ledger's. The first test
lets an operator's cancellation or own figure stand. The second passes over what the ledger knows already.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import Any

import attrs

from groundrules.domain import index_days
from groundrules.domain.events.feeds import Figure
from groundrules.domain.facts import (
    IDENTIFIERS,
    Fact,
    FreeFloatChange,
    Reclassification,
    Rename,
    ShareChange,
    WeightingChange,
)
from groundrules.projections.read_model.directory import Directory
from ...journal.batch import SnapshotRow
from ...journal.snapshot_facts import snapshot_fact
from .true_figures import CLASSIFYING_FIELDS, FactsBySecurity, TrueFigures
from .vendor_lists import VendorList

KIND_THAT_CHANGES: dict[str, type[Fact]] = {
    "shares": ShareChange,
    "free_float": FreeFloatChange,
    "foreign_limit": FreeFloatChange,
    "investability": WeightingChange,
    **dict.fromkeys(CLASSIFYING_FIELDS, Reclassification),
    **dict.fromkeys(("name", *IDENTIFIERS), Rename),
}
"""Each field of a security that a snapshot keeps current, with the kind of fact that changes it."""
_FLOAT_NOISE = 1e-9


class FigureComparison:
    """Compares the rows of one snapshot with the vendor's last figures, and then with the ledger."""

    def __init__(self, day: date, vendor: VendorList, facts: FactsBySecurity, directory: Directory) -> None:
        self._day, self._vendor, self._facts, self._directory = day, vendor, facts, directory
        self._close, self._next_open = index_days.on_or_before(day), index_days.shift(day, 1)
        self._reclassified: dict[tuple[str, str], str] = {}
        self.figures: dict[str, dict[str, Figure]] = defaultdict(dict)
        """The vendor's new figures, by field and security, to compare its next snapshot with."""

    def note(self, security: str, row: SnapshotRow) -> None:
        """Keep the figures of a row that defines its security."""
        for field in KIND_THAT_CHANGES.keys() & row.values.keys():
            self.figures[field][security] = row.values[field]

    def changed_fields(self, security: str, row: SnapshotRow) -> list[str]:
        """The fields in which a row differs from the vendor's last figures, beyond the rounding of both."""
        last = self._vendor.figures
        return [
            field
            for field, value in row.values.items()
            if field in KIND_THAT_CHANGES
            and (old := last[field].get(security)) != value
            and _differ(old, value, 2 * row.rounding.get(field, 0.0))
        ]

    def facts(self, security: str, row: SnapshotRow) -> Iterator[tuple[str, Fact]]:
        """Each field that has changed, with the fact that changes it."""
        fields = self.changed_fields(security, row)
        if not fields:
            return
        true = self._facts.figures(security, self._close)
        for field in fields:
            value, rounding = row.values[field], row.rounding.get(field, 0.0)
            if field == "shares":
                if _is_out_of_step(value, self._vendor.figures[field].get(security), true, rounding):
                    # Not noted, so that it is compared again once the vendor and the ledger are in step.
                    continue
                is_news = all(
                    _differ(count, value, rounding + 1) for count in (true.shares, *true.later_counts)
                )
            else:
                is_news = _differ(self._on_record(security, field, true), value, rounding)
            self.figures[field][security] = value
            if is_news and not self._repeats_a_sibling(security, field):
                # It is in step with the earlier actions, so only those of the next open can be missing.
                in_step = attrs.evolve(true, earlier_counts=[])
                stated = count_at_next_open(value, in_step) if field == "shares" else value
                yield (
                    field,
                    snapshot_fact(KIND_THAT_CHANGES[field], security, field, self._day, **{field: stated}),
                )

    def _on_record(self, security: str, field: str, true: TrueFigures) -> Any:
        if field not in true.values:
            return self._directory.value(security, field, self._next_open)
        is_unstated = true.values["free_float"] is None and true.values["investability"] is None
        return 1.0 if field == "free_float" and is_unstated else true.values[field]

    def _repeats_a_sibling(self, security: str, field: str) -> bool:
        """One reclassification is for every line of a company, so only the first line makes one."""
        if field not in CLASSIFYING_FIELDS:
            return False
        key = self._directory.companies[security], field
        return self._reclassified.setdefault(key, security) != security


def count_at_next_open(count: int, true: TrueFigures) -> int:
    """A vendor's count at a close, times each action up to the next open that it does not yet allow for."""
    scaled = float(count)
    for before, after in true.earlier_counts:
        scaled *= after / before if _is_nearer(scaled, before, after) else 1
    if not _is_nearer(scaled, true.shares * true.overnight, true.shares):
        scaled *= true.overnight
    return max(round(scaled), 1)


def _differ(old: Any, new: Any, tolerance: float) -> bool:
    """Whether two figures differ, and numbers by at least the tolerance: one step of a last digit counts."""
    if isinstance(new, str) or old is None:
        return bool(old != new)
    return bool(old != new and abs(new - old) >= tolerance * (1 - _FLOAT_NOISE))


def _is_out_of_step(count: float, last: Figure | None, true: TrueFigures, rounding: float) -> bool:
    """Whether a vendor's count is from before a recent action, or already allows for one that is to come."""
    for before, after in true.earlier_counts:
        has_not_caught_up = not isinstance(last, int | float) or _is_nearer(last, before, after)
        if not _differ(before, count, rounding + 1) or (
            has_not_caught_up and _is_nearer(count, before, after)
        ):
            return True
    return any(_is_nearer(count, later, true.shares) for later in true.later_counts)


def _is_nearer(count: float, one: float, other: float) -> bool:
    """Whether a count is, by ratio, much nearer the first of two than they are to each other."""
    return min(count, one, other) > 0 and abs(math.log(count / one)) < abs(math.log(other / one)) / 2
