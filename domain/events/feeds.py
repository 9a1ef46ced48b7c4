"""What vendors said, kept so that their next file can be compared with it. No rule reads these events.

Whatever a snapshot or a notice changes is recorded beside it, in the same entry, as ordinary facts.
"""

from __future__ import annotations

from datetime import date
from typing import Literal

import attrs

from ..event import Event
from ..facts.phrases import stated_terms

NoticeStatus = Literal["confirmed", "updated", "cancelled", "pending"]
Figure = str | int | float | bool


@attrs.frozen(kw_only=True)
class NoticeRecorded(Event):
    """One row of a feed of corporate actions. `id` is that of the fact which it is about."""

    TOPIC = "notice.1"
    id: str
    status: NoticeStatus
    action: str | None = None
    """The kind of fact. Like the next three, it may be None in a cancellation that gives only an id."""
    security: str | None = None
    effective: date | None = None
    announced: date | None = None
    terms: dict[str, Figure] = attrs.field(factory=dict, hash=False)
    """The other fields that the row states. A date is ISO text, and universes are joined by `;`."""
    doubt: str | None = None
    """Why it is taken as pending, though its file gives it as certain."""
    source: str = attrs.field(default="", eq=False)
    """Its file and row. The same notice in another file is a repeat, so this is not compared."""

    def sentence(self) -> str:
        """Such as `Updated on 2024-06-03: dividend of KO, effective 2024-06-14, amount 0.485.`"""
        when = f" on {self.announced}" if self.announced else ""
        what = " of ".join(filter(None, (self.action and self.action.replace("_", " "), self.security)))
        parts = (what, self.effective and f"effective {self.effective}", stated_terms(self.terms.items()))
        about = ", ".join(str(part) for part in parts if part)
        return f"{self.status.capitalize()}{when}{': ' * bool(about)}{about}."


@attrs.frozen(kw_only=True)
class SnapshotRecorded(Event):
    """How a vendor's list at one close differs from its list before. The first gives the whole list."""

    TOPIC = "snapshot.1"
    day: date
    vendor: str
    """The name of the file's layout. Each vendor's lists are compared only with its own."""
    figures: dict[str, dict[str, Figure]] = attrs.field(hash=False)
    """By field and then by security, each figure that has changed."""
    arrived: tuple[str, ...] = ()
    """The securities that are on this list, and were not on the one before."""
    gone: tuple[str, ...] = ()
    defined: tuple[str, ...] = ()
    """The securities whose rows on record came from this list."""
