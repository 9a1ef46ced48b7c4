"""What the gate, a forward correction and a bulletin leave on record."""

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


class Span(NamedTuple):
    """A run of days, both ends included."""

    first: date
    last: date


@attrs.frozen(kw_only=True)
class BulletinIssued(Event):
    """What one publication tells a launch's subscribers, since its bulletin before."""

    TOPIC = "bulletin.1"
    family: str
    known_at: int
    """The position of the ledger from which the files of its days are made."""
    entry: int
    """The last journal entry at that position."""
    tonight: date | None
    """The latest session, whose files every bulletin issues. None if the launch is withdrawn."""
    issued: Span | None
    """The new days."""
    restated: dict[str, Span]
    """For each index that a restatement changed, the earlier days that it replaced."""
    marked: dict[str, Span]
    """The days that stand, and that a forward correction has marked with their error."""
    withdrawn: dict[str, Span]
    notices: tuple[str, ...]
    """The kinds of correction that it gives notice of."""
    is_revision: bool
    """Whether nothing was published, and only input for the days ahead has changed."""
    fingerprint: str
    """A hash of these figures and of the bulletin before, by which a folder knows its own ledger."""

    def tells_of(self, index: str, day: date) -> bool:
        """Whether it issues an index's files of a day, for the first time or again."""
        spans = self.issued, self.restated.get(index), self.marked.get(index)
        return day == self.tonight or any(span and span.first <= day <= span.last for span in spans)


@attrs.frozen(kw_only=True)
class BulletinDelivered(Event):
    """A folder has been brought up to a bulletin, manifest and all."""

    TOPIC = "bulletin_delivered.1"
    family: str
    known_at: int
    """The ledger's position when the delivery was made."""
    bulletin: int
    """The `known_at` of that bulletin."""
    tonight: date | None
    """The latest day in the folder."""
    first_day: date | None
    """The earliest day that this or any earlier delivery of the launch sent."""
    has_withheld: bool
    """Whether the gate kept back any of tonight's files."""
