"""Reads a fund's holdings as a snapshot, without taking what the fund holds for a company's share count."""

from __future__ import annotations

from datetime import date
from statistics import median

import attrs

from groundrules.domain import index_days
from groundrules.domain.wording import counted, listed
from ...journal.batch import SnapshotRow
from ..remarks import Remarks
from .changes import FigureComparison
from .matching import Matches
from .true_figures import FactsBySecurity
from .vendor_lists import VendorList

_LARGEST_DRIFT = 0.05
"""How far one holding may part from the rest of its fund unremarked. Round lots explain a few percent."""


def in_ledger_units(
    matches: Matches,
    day: date,
    vendor: VendorList,
    facts: FactsBySecurity,
    comparison: FigureComparison,
    remarks: Remarks,
) -> Matches:
    """The rows with no count for securities on record, and with new ones scaled to match those.

    Money that enters or leaves a fund moves every holding alike, and says nothing about any company. So no
    holding becomes a fact. One that parts from the rest is named in a warning, once.
    """
    close, last = index_days.on_or_before(day), vendor.figures["shares"]
    held = {name: row.values["shares"] for name, row in matches.known.items() if row.values.get("shares")}
    if not held:
        return matches
    before = {name: float(last.get(name) or facts.figures(name, close).shares) for name in held}
    scale, apart = median(before[name] / count for name, count in held.items()), []
    for name, count in held.items():
        if name not in last or abs(count * scale / before[name] - 1) > _LARGEST_DRIFT:
            comparison.figures["shares"][name] = count * scale
            on_record = facts.figures(name, close).shares if name in last else None
            if on_record and abs(count * scale / on_record - 1) > _LARGEST_DRIFT:
                apart.append(name)
    if abs(scale - 1) > 1e-4:
        remarks.changes.append(
            f"Holdings of {day}: most are {1 / scale:.4g} times the counts on record, which stay."
        )
    if apart:
        remarks.warnings.append(
            f"{counted(len(apart), 'holding')} moved apart from the rest: {listed(sorted(apart))}. "
            "A holding is no share count, so record any split or share change that is behind this."
        )
    return attrs.evolve(
        matches,
        known={name: _with_shares(row, None) for name, row in matches.known.items()},
        others=[_with_shares(row, scale) for row in matches.others],
    )


def _with_shares(row: SnapshotRow, scale: float | None) -> SnapshotRow:
    """The row with its holding scaled, or with None left out."""
    values = dict(row.values)
    if (held := values.pop("shares", None)) and scale:
        values["shares"] = max(round(held * scale), 1)
    return row._replace(values=values)
