"""The desk's controls, and a second person's approval of journal entries."""

from __future__ import annotations

from datetime import date

import attrs

from ..event import Event


@attrs.frozen(kw_only=True)
class ControlsSet(Event):
    """New values for some of the controls. None leaves one as it is."""

    TOPIC = "controls.1"
    hold_bp: float | None = None
    gate: bool | None = None
    """Only in ledgers of release 1.1, in which the gate could be off. It is now ignored."""
    four_eyes: bool | None = None
    reason: str

    def settings(self) -> dict[str, float | bool]:
        """The values that it gives, by the name of their control."""
        values = {"hold_bp": self.hold_bp, "gate": self.gate, "four_eyes": self.four_eyes}
        return {name: value for name, value in values.items() if value is not None}


@attrs.frozen(kw_only=True)
class ApprovalRequested(Event):
    """The journal entry that this is part of holds every day from `first_day` until it is approved."""

    TOPIC = "approval_request.1"
    first_day: date | None
    """None if it touches no day."""
    families: tuple[str, ...] = ()
    """The launches that it holds; none means all."""


@attrs.frozen(kw_only=True)
class EntriesApproved(Event):
    """Somebody other than their authors has looked at these journal entries, and agrees."""

    TOPIC = "approval.1"
    entries: tuple[int, ...]
