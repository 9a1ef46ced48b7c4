"""What the gate and a forward correction leave on record."""

from __future__ import annotations

from datetime import date
from typing import NamedTuple

import attrs

from ..event import Event
from .decisions import Adjustment, Closing, DayClosed, Decision, HoldingsStated

CLOSE, FILES, LIVE = "close", "files", "live"
"""The ways in which something about a day can go out."""


class Doubt(NamedTuple):
    """A reason not to publish a day. `kind` is a finding's, or approval, fault, restatement or gap."""

    day: date
    id: str
    kind: str
    security: str
    cause: str
    impacts: dict[str, float]
    """The likely error of each index that it concerns, in basis points; 0 where that is not known."""


@attrs.frozen(kw_only=True)
class PublicationHeld(Event):
    """The gate kept a family's day from being published."""

    TOPIC = "publication_held.1"
    family: str
    day: date
    doubts: tuple[Doubt, ...]


@attrs.frozen(kw_only=True)
class PublishedInDoubt(Event):
    """Somebody went past open findings that would have held some days."""

    TOPIC = "published_in_doubt.1"
    family: str
    doubts: tuple[Doubt, ...]
    reason: str | None = None
    """Why its author went past them. Release 1.1 asked for no reason."""
    way: str = CLOSE
    """What went out: the days' `close`, the `files` that look ahead to them, or their `live` values."""


@attrs.frozen(kw_only=True)
class CorrectedForward(Decision):
    """The days from `since` to `day` stand as published, and the next opens from the right close."""

    TOPIC = "corrected_forward.1"
    since: date
    reason: str
    closings: dict[date, tuple[Closing, ...]]
    """The figures that each of those days should have had."""
    holdings: HoldingsStated
    closed: DayClosed
    """With `holdings`, the right state at the close of `day`."""
    changes: dict[str, tuple[Adjustment, ...]]
    """For each index, the steps from the holdings that were published to the right ones."""
