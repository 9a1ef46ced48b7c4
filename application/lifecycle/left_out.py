"""What a launch leaves out, by cause: how many lines, and how much of the market's value."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from groundrules.domain.seating.left_out import LeftOut, left_out
from groundrules.domain.wording import counted, listed
from groundrules.projections.results.rows import Rows
from ..calculation.replay import Replay

_MOST_LINES_NAMED = 3


def left_out_of(replay: Replay, family: str) -> Rows[LeftOut]:
    """What a launch's screens leave out on the day that a replay has reached, the most valuable first."""
    return Rows(LeftOut, left_out(replay.aggregates[family].seating(replay.view(family))))


def sentences_on(rows: Iterable[LeftOut]) -> Iterator[str]:
    """A sentence for each cause."""
    for row in rows:
        share = f"{row.value:.2%}" if row.value >= 0.00005 else "under 0.01%"
        worth = f", {share} of the market's value" if row.value else ""
        names = listed(row.securities, _MOST_LINES_NAMED)
        yield f"Left out: {counted(row.lines, 'line')} {row.words}{worth} ({names})."
