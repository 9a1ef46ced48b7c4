"""What `reconcile` answers with."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date

import attrs

from groundrules.projections.results.rows import Rows


@attrs.frozen
class Discrepancy:
    """One difference. `ours` and `theirs` are the two figures that differ, on our scale.

    For a wrong level or a drift they are levels. For a day from which two series stay apart they are that
    day's returns. Weights and returns are fractions.
    """

    date: date
    security: str | None
    """For a day from which two series stay apart, the likeliest suspect."""
    cause: str
    ours: float | None
    theirs: float | None
    impact_bp: float | None
    """Its size in basis points of the index. None for a line whose file gives no way to weigh it."""
    detail: str
    excess_shares: float | None = None
    """How many shares they have too many, or too few if negative, counted as their own file counts them."""


@attrs.frozen
class Reconciliation:
    """The verdict on their file, in `agrees` and in words, with each difference."""

    index: str
    compared: str
    """`constituents` or `levels`."""
    date: date
    """The close that was compared, or the last of them."""
    tolerance_bp: float
    agrees: bool
    differences: Rows[Discrepancy]
    """The largest first."""
    sentences: tuple[str, ...]
    readings: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def largest_first(differences: Iterable[Discrepancy]) -> Rows[Discrepancy]:
    """The differences by size, and then by date and security."""

    def size(row: Discrepancy) -> tuple[float, date, str]:
        return -(row.impact_bp or 0.0), row.date, row.security or ""

    return Rows(Discrepancy, sorted(differences, key=size))
