"""What the verbs return where no use case has a result of its own."""

from __future__ import annotations

from datetime import date

import attrs

from groundrules.projections.read_model.desk import WaitingEntry


@attrs.frozen
class EventResult:
    """What `event` recorded."""

    id: str
    words: str
    """The fact as a sentence."""
    date: date
    """The index day before whose open it applies."""
    changed: bool
    """False if it was on record already."""
    summary: str
    warnings: list[str]
    entry: int | None = None
    """Its number in the journal, unless it was on record already."""
    changes: list[str] = attrs.Factory(list)
    """Each field that a correction changed."""


@attrs.frozen
class DeskState:
    """The controls in force. A looser value is not among them until it is approved."""

    hold_bp: float
    four_eyes: bool
    waiting: list[WaitingEntry]
    """The entries that wait for a second person's approval."""
    summary: str = ""
    warnings: list[str] = attrs.Factory(list)
    entry: int | None = None
    """The journal entry, if a control was changed."""


@attrs.frozen
class RulebookSummary:
    """A row of `rulebooks`."""

    name: str
    """What `launch` takes."""
    title: str
    parent: str
    currency: str
    indices: int
    """How many indices one launch publishes."""


@attrs.frozen
class ProfileSummary:
    """A row of `profiles`."""

    name: str
    """What `profile` takes."""
    title: str
    built_in: bool
