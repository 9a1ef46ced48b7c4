"""What a feed did, and what was wrong with its ticks."""

from __future__ import annotations

from datetime import date

import attrs

from groundrules.domain.wording import counted
from groundrules.projections.index_state.real_time_values import LiveValue
from groundrules.projections.results.rows import Rows
from ..publishing.holds import Hold

FAULTS = ("late", "early", "out_of_order", "unknown", "malformed", "other_day", "after_close", "repeated")
_EXAMPLES = 5
"""The first few of each fault get a warning of their own, and then only every power of ten."""


@attrs.define
class LiveReport:
    """What one feed published, and how many of its ticks had each kind of fault."""

    day: date
    values: Rows[LiveValue] = attrs.Factory(lambda: Rows(LiveValue))
    """What was published, unless it was handed to `on_values`."""
    published: int = 0
    ticks: int = 0
    """All that were read. Those counted below are left out, except for the late and the early."""
    late: int = 0
    """Came after their beat was published, and count from the next one."""
    early: int = 0
    """Came over a minute ahead of the clock, and waited for their time."""
    out_of_order: int = 0
    """Older than a tick already accepted for the same ticker or pair."""
    unknown: int = 0
    malformed: int = 0
    other_day: int = 0
    after_close: int = 0
    repeated: int = 0
    """Read again by a feed that resumed."""
    warnings: list[str] = attrs.Factory(list)
    holds: list[Hold] = attrs.Factory(list)
    """What kept some launches from opening while the others went on."""

    def count(self, fault: str) -> str | None:
        """Count a tick. If it is worth a warning, give the words that end it."""
        count = getattr(self, fault) + 1
        setattr(self, fault, count)
        if count <= _EXAMPLES:
            return ""
        # A feed runs all day, so a flood must show before the end, without drowning the terminal.
        return f" That makes {count:,} like it." if str(count).rstrip("0") == "1" else None

    def __str__(self) -> str:
        counts = {fault.replace("_", " "): getattr(self, fault) for fault in FAULTS}
        faults = ", ".join(f"{count:,} {words}" for words, count in counts.items() if count)
        values, ticks = counted(self.published, "value"), counted(self.ticks, "tick")
        return f"Published {values} for {self.day}, from {ticks}{faults and ': '}{faults}."
