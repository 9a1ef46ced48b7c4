"""`controls`: record the threshold of a hold, and the rule of four eyes."""

from __future__ import annotations

from datetime import date
from typing import Any

import attrs

from groundrules.domain.errors import InputError
from groundrules.domain.events.desk import ControlsSet
from groundrules.projections.read_model.database import ReadModel
from groundrules.projections.read_model.desk import Controls, Desk, settings_in_words
from groundrules.storage import streams
from ..calculation.inputs import Inputs
from ..journal.entry import Entry
from ..journal.retry import retrying

_LARGEST_HOLD_BP = 1_000_000
"""A hundred times the level: only a slip of the keys would ask for more."""


@attrs.frozen
class ControlsResult:
    """What `controls` recorded."""

    controls: Controls
    """Those now in force. A looser value that waits for approval is not."""
    summary: str
    warnings: list[str] = attrs.Factory(list)
    entry: int | None = None


def set_controls(
    model: ReadModel,
    *,
    hold_bp: float | None = None,
    four_eyes: bool | None = None,
    reason: str,
    by: str,
) -> ControlsResult:
    """Record new values for the controls. None leaves one as it is."""
    if hold_bp is not None and not 0 <= hold_bp <= _LARGEST_HOLD_BP:
        raise InputError(f"A hold's threshold is from 0 to {_LARGEST_HOLD_BP:,} basis points, not {hold_bp}.")
    threshold = None if hold_bp is None else float(hold_bp)
    asked = ControlsSet(hold_bp=threshold, four_eyes=four_eyes, reason=reason).settings()

    def attempt() -> ControlsResult:
        entry = Entry(model)
        desk = entry.inputs.desk
        new: dict[str, Any] = {name: value for name, value in asked.items() if value != desk.as_asked(name)}
        if not new:
            waits = any(value != getattr(desk.controls, name) for name, value in asked.items())
            state = "That change waits for approval" if waits else "The controls are as asked"
            return ControlsResult(desk.controls, f"Nothing new. {state} already.")
        entry.add(streams.DESK, ControlsSet(**new, reason=reason))
        entry.touches(date.min)
        summary = f"Set {settings_in_words(new)}."
        loosens = any(desk.controls.is_loosened_by(name, value) for name, value in new.items())
        entry.finish("controls", summary, reason, needs_approval=loosens)
        number = entry.commit(by)
        if loosens and desk.controls.four_eyes:
            summary = f"Asked to set {settings_in_words(new)}."
        return ControlsResult(Desk(Inputs(entry.store, number)).controls, summary, entry.warnings, number)

    result = retrying(attempt)
    model.follow()
    return result
