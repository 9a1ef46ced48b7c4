"""What an index's screens leave out, so that a launch can say so."""

from __future__ import annotations

import attrs
import numpy as np

from ..arrays import total
from ..rulebook.groups import NO_GROUP
from .seats import Caution, SeatChanges


@attrs.frozen
class LeftOut:
    """The lines that are not eligible for one reason. A line that fails several screens counts once."""

    cause: str
    """The name of the first screen that they fail."""
    words: str
    """Describes them, after a count such as `12 lines`."""
    lines: int
    value: float
    """Their part of the whole market's investable cap. A line with no price or no rate counts as nothing."""
    securities: tuple[str, ...]
    """The largest first."""


def left_out(seating: SeatChanges) -> list[LeftOut]:
    """The lines that have not ended and are not eligible, by screen, with the most valuable first."""
    lines = seating.units.eligibility
    market, parent = lines.market, lines.parent
    caps = np.nan_to_num(parent.full_caps(market) * parent.index_investability(market))
    remaining = ~market.ended
    whole, found = total(caps[remaining]), []
    for screen, passes in zip(lines.screens, lines.results, strict=True):
        if len(failing := market.lines.in_id_order(remaining & ~passes)):
            largest_first = failing[np.argsort(-caps[failing], kind="stable")].tolist()
            securities = tuple(market.lines.ids[line] for line in largest_first)
            value = total(caps[failing]) / whole if whole else 0.0
            found.append(LeftOut(screen.NAME, screen.LEFT_OUT, len(securities), value, securities))
        remaining &= passes
    return sorted(found, key=lambda each: -each.value)


def nothing_is_eligible(seating: SeatChanges) -> Caution:
    """The finding for a launch or review that leaves no constituent, as a missing column does."""
    lines = seating.units.eligibility
    sentences = ["No line is eligible, so the index has no constituent and its level would stand still."]
    if not len(lines.market):
        sentences.append("No security is on record.")
    if found := left_out(seating):
        security = found[0].securities[0]
        line = lines.market.lines.number[security]
        if screen := lines.failed_screen(line):
            sentences += [
                f"For example, {security} {screen.words(lines, line)}.",
                *screen.details(lines, line),
            ]
    return Caution(NO_GROUP, "empty", " ".join(sentences), "", 1.0)
