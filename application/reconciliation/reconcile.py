"""`reconcile`: an index beside somebody else's constituents or levels."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TypeVar

import attrs

from groundrules.domain.errors import InputError
from groundrules.domain.wording import listed
from groundrules.projections.index_state.moments import When
from groundrules.projections.read_model.as_known import KnownLedger
from .constituents import compare_constituents
from .levels import compare_levels
from .results import Reconciliation
from .theirs import TheirFigures, TheirLevel, TheirLine

_RowT = TypeVar("_RowT", TheirLine, TheirLevel)


def reconcile(
    known: KnownLedger,
    index: str,
    theirs: TheirFigures,
    *,
    at: When | None = None,
    tolerance_bp: float = 1.0,
) -> Reconciliation:
    """Constituents are compared at `at`, else at the file's own date; levels, on each day up to `at`."""
    if not isinstance(tolerance_bp, int | float) or not 0 <= tolerance_bp < math.inf:
        raise InputError(f"The tolerance must be a number of basis points, 0 or more, not {tolerance_bp!r}.")
    known.index(index)
    if theirs.lines:
        lines = _of_index(theirs.lines, index, theirs.source)
        result = compare_constituents(known, index, attrs.evolve(theirs, lines=lines), at, tolerance_bp)
    elif theirs.levels:
        levels = _of_index(theirs.levels, index, theirs.source)
        result = compare_levels(known, index, attrs.evolve(theirs, levels=levels), at, tolerance_bp)
    else:
        raise InputError(f"{theirs.source} has no constituents or levels, so there is nothing to compare.")
    warnings = (*theirs.warnings, *result.warnings)
    return attrs.evolve(result, readings=tuple(theirs.readings), warnings=warnings)


def _of_index(rows: Sequence[_RowT], index: str, source: str) -> list[_RowT]:
    """A file of one index may call it anything. A file of several must have ours among them."""
    names = sorted({row.index for row in rows if row.index})
    if len(names) <= 1:
        return list(rows)
    if index not in names:
        raise InputError(
            f"{source} holds several indices ({listed(names)}), and none is {index}. Keep the rows of one."
        )
    return [row for row in rows if row.index == index]
