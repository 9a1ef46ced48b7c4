"""A faster way through lines that are plain price ticks. Any other line is left to the row reader."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import repeat

import polars as pl

from groundrules.domain.real_time.ticks import Tick

_TIME = (
    r"^(19|20|21)[0-9]{2}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:[0-5][0-9](\.[0-9]{1,9})?"
    r"(Z|[+-][01][0-9]:[0-5][0-9])$"
)
_TICKER = r"^[A-Za-z0-9][A-Za-z0-9._/:-]*$"
_PRICE = r"^[0-9]{1,12}(\.[0-9]{1,20})?$"
_SMALLEST = 1e-9


def plain_ticks(
    lines: Sequence[str], delimiter: str, width: int, places: Sequence[int], first_row: int
) -> tuple[list[Tick], list[int]]:
    """A tick for each line, and the places of the lines whose ticks mean nothing and must be read again."""
    line = pl.col("line")
    # There is one cell more than the header has, to catch whatever is past its last column.
    cells = pl.DataFrame({"line": lines}).select(
        line.str.splitn(delimiter, width + 1).struct.unnest(), quoted=line.str.contains('"', literal=True)
    )
    time, ticker, price, *others = (pl.nth(place) for place in (*places, width))
    instant = time.str.to_datetime("%Y-%m-%dT%H:%M:%S%.f%#z", time_unit="us", strict=False, cache=False)
    table = cells.select(
        time=instant.cast(pl.Int64),
        ticker=ticker,
        price=price.cast(pl.Float64, strict=False),
        is_plain=pl.all_horizontal(
            time.str.contains(_TIME),
            ticker.str.contains(_TICKER),
            price.str.contains(_PRICE),
            ~pl.col("quoted"),
            *(other.fill_null("") == "" for other in others),
        ),
    )
    is_plain = table["is_plain"] & table["time"].is_not_null() & (table["price"] > _SMALLEST)
    times, tickers, prices = (table[name].to_list() for name in ("time", "ticker", "price"))
    rows = range(first_row, first_row + len(lines))
    ticks = list(zip(times, repeat(False), tickers, prices, rows, strict=False))
    return ticks, (~is_plain.fill_null(False)).arg_true().to_list()
