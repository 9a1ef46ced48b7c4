"""One date's closing prices after every correction, with the figures that came beside them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from datetime import date
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Numbers
from ..events.packing import pack, unpack, unpack_whole
from ..events.recorded import Packed, PricesRecorded

EVIDENCE = ("previous_closes", "highs", "lows")
"""The columns beside a close that only the checks read."""
DETAILS = ("volumes", *EVIDENCE)
"""Every optional column beside a close. NaN in one means that the file did not say."""


class Closes(NamedTuple):
    """The closes of one date. `tickers` are ticker numbers, ascending, and the other columns follow them."""

    day: date
    tickers: Numbers
    prices: Floats
    volumes: Floats | None
    stored_evidence: Mapping[str, Packed | Floats] = MappingProxyType({})
    """Left packed until it is asked for, since a replay of the rules never reads it."""

    def evidence(self, name: str) -> Floats | None:
        """One of the `EVIDENCE` columns, or None if no close of this date has it."""
        column = self.stored_evidence.get(name)
        return unpack(column) if isinstance(column, Packed) else column

    def details(self) -> dict[str, Floats]:
        """Those of the `DETAILS` columns that are on record, by name."""
        columns = {"volumes": self.volumes, **{name: self.evidence(name) for name in EVIDENCE}}
        return {name: column for name, column in columns.items() if column is not None}


def merge_closes(events: Sequence[PricesRecorded]) -> Closes:
    """What one date's events say together, the later overriding the earlier."""
    parts = [_unpacked(event) for event in events]
    if len(parts) == 1:
        return parts[0]
    tickers = np.concatenate([part.tickers for part in parts])[::-1]
    prices = np.concatenate([part.prices for part in parts])[::-1]
    latest = np.unique(tickers, return_index=True)[1]
    latest = latest[~np.isnan(prices[latest])]
    details = {name: column[::-1][latest] for name, column in joined_details(parts).items()}
    return Closes(parts[0].day, tickers[latest], prices[latest], details.pop("volumes", None), details)


def joined_details(parts: Sequence[Closes]) -> dict[str, Floats]:
    """The details of several sets of closes, end to end, with NaN where a set lacks a column."""
    each = [(part.details(), np.full(len(part.tickers), np.nan)) for part in parts]
    return {
        name: np.concatenate([details.get(name, blank) for details, blank in each])
        for name in DETAILS
        if any(name in details for details, _ in each)
    }


def closes_event(
    day: date, tickers: Numbers, prices: Floats, details: Mapping[str, Floats]
) -> PricesRecorded:
    """The event that records closes. A column of details that is wholly blank is not stored."""
    stated = {name: pack(column) for name, column in details.items() if not _is_blank(column)}
    return PricesRecorded(day=day, tickers=pack(tickers), prices=pack(prices), **stated)


def _is_blank(column: Floats) -> bool:
    # The first cell nearly always settles it.
    return not len(column) or (math.isnan(column.item(0)) and bool(np.isnan(column).all()))


def withdrawal_event(day: date, tickers: Numbers) -> PricesRecorded:
    """The event that withdraws the closes of these tickers on a date."""
    return closes_event(day, tickers, np.full(len(tickers), np.nan), {})


def _unpacked(event: PricesRecorded) -> Closes:
    volumes = None if event.volumes is None else unpack(event.volumes)
    evidence = {name: column for name in EVIDENCE if (column := getattr(event, name)) is not None}
    return Closes(event.day, unpack_whole(event.tickers), unpack(event.prices), volumes, evidence)
