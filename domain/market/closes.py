"""One date's closing prices, after every correction."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Numbers
from ..events.packing import unpack, unpack_whole
from ..events.recorded import PricesRecorded


class Closes(NamedTuple):
    """`tickers` are ticker numbers, ascending. A volume that is not on record is NaN."""

    day: date
    tickers: Numbers
    prices: Floats
    volumes: Floats | None


def merge_closes(events: Sequence[PricesRecorded]) -> Closes:
    """What one date's events say together, the later overriding the earlier."""
    parts = [
        Closes(
            e.day, unpack_whole(e.tickers), unpack(e.prices), None if e.volumes is None else unpack(e.volumes)
        )
        for e in events
    ]
    if len(parts) == 1:
        return parts[0]
    tickers = np.concatenate([part.tickers for part in parts])[::-1]
    prices = np.concatenate([part.prices for part in parts])[::-1]
    volumes = np.concatenate([volumes_of(part) for part in parts])[::-1]
    latest = np.unique(tickers, return_index=True)[1]
    latest = latest[~np.isnan(prices[latest])]
    return Closes(parts[0].day, tickers[latest], prices[latest], volumes[latest])


def volumes_of(closes: Closes) -> Floats:
    return np.full(len(closes.tickers), np.nan) if closes.volumes is None else closes.volumes
