"""What a launch leaves out, by cause: how many lines, and how much of the market's value."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import attrs

from groundrules.domain.seating.left_out import left_out
from groundrules.domain.wording import counted, listed
from groundrules.projections.results.rows import Rows
from ..calculation.replay import Replay

_MOST_LINES_NAMED = 3


@attrs.frozen
class LeftOut:
    """The lines that are not eligible for one reason. A line that fails several screens counts once."""

    cause: str
    """The name of the first screen that they fail."""
    words: str
    lines: int
    value: float
    """Their part of the investable value of every line on record. One with no price counts as nothing."""
    securities: tuple[str, ...]
    """The largest first."""


def left_out_of(replay: Replay, family: str) -> Rows[LeftOut]:
    """What a launch's screens leave out on the day that a replay has reached, the most valuable first."""
    found = left_out(replay.aggregates[family].seating(replay.view(family)))
    return Rows(
        LeftOut, (LeftOut(e.screen, e.words, len(e.securities), e.value, e.securities) for e in found)
    )


def sentences_on(rows: Iterable[LeftOut]) -> Iterator[str]:
    """A sentence for each cause."""
    for row in rows:
        share = f"{row.value:.2%}" if row.value >= 0.00005 else "under 0.01%"
        worth = f", {share} of the market's value" if row.value else ""
        names = listed(row.securities, _MOST_LINES_NAMED)
        yield f"Left out: {counted(row.lines, 'line')} {row.words}{worth} ({names})."
