"""What the ledger published, in the terms that a scenario asks about."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from functools import cached_property
from typing import NamedTuple

import attrs

from groundrules.application.analysis.explain import explain_security
from groundrules.domain import wording
from groundrules.domain.causes import LAUNCH
from groundrules.domain.errors import GroundrulesError, NotFoundError
from groundrules.domain.event import Event
from groundrules.domain.events import decisions
from groundrules.domain.rulebook.groups import family_of
from groundrules.projections.index_state import history, snapshot
from groundrules.projections.index_state.show import show
from groundrules.projections.read_model.as_known import KnownLedger

NOTICES = ("review indicated", "review announced", "review held", "reserve drawn", "rulebook adopted")


class Decided(NamedTuple):
    """A decision or notice. `words` are all but its clause, such as `added A`."""

    words: str
    clause: str
    cause: str | None = None

    def __str__(self) -> str:
        return f"{self.words} {self.clause}" + (f" because {self.cause}" if self.cause else "")


@attrs.define(slots=False)
class Published:
    """One index from `first` to `last`. Its state is that of `last`."""

    known: KnownLedger
    index: str
    first: date
    last: date
    currency: str | None = None

    @cached_property
    def snapshot(self) -> snapshot.IndexSnapshot:
        """The whole state of the index at the last close."""
        self._require_close()
        return show(self.known, self.index, self.last)

    @cached_property
    def closing(self) -> history.Level:
        """The levels of the last close, whether or not that is a session."""
        self.known.index(self.index)
        return self._require_close()

    def why_out(self, security: str) -> str:
        """What `explain` says of a security that is no constituent, or nothing if it cannot tell."""
        with suppress(GroundrulesError):
            if standing := explain_security(self.known, self.index, security, self.last).standing:
                return f"{security}: {' '.join(map(str.strip, standing.sentences))}"
        return ""

    def indices(self) -> list[str]:
        """The indices that publish a level on the last day. One with a calendar does so only on a session."""
        return [row.index for row in history.levels(self.known, (), self.last, self.last)]

    def changes(self) -> list[Decided]:
        """The period's changes to the constituents and their weightings."""
        self._require_close()
        rows = history.changes(self.known, [self.index], self.first, self.last)
        return [Decided(f"{row.change} {row.security}", row.rule, row.cause) for row in rows]

    def notices(self) -> Iterator[Decided]:
        """The period's reviews, reserve lists and changes of rulebook."""
        for event in self._events():
            if isinstance(event, decisions.ReviewAnnounced):
                words = "review indicated" if event.indicative else "review announced"
                yield Decided(words, event.rule, event.review)
            elif isinstance(event, decisions.ReviewHeld):
                yield Decided("review held", event.rule, event.review)
            elif isinstance(event, decisions.ReserveListDrawn):
                yield Decided("reserve drawn", event.rule, event.cause)
            elif isinstance(event, decisions.RulebookAdopted):
                yield Decided("rulebook adopted", event.rule, event.cause)

    def announcement(self) -> decisions.ReviewAnnounced:
        """The period's last announcement of a review."""
        for event in reversed(self._events()):
            if isinstance(event, decisions.ReviewAnnounced):
                return event
        raise NotFoundError("No review was announced then.")

    def warnings(self) -> list[decisions.Warned]:
        """The period's warnings about the index. The id of a series stands for all its indices."""
        warnings = (event for event in self._events() if isinstance(event, decisions.Warned))
        return [each for each in warnings if self.index in (each.index, family_of(each.index))]

    def _events(self) -> list[Event]:
        self._require_close()
        return self.known.decisions(family_of(self.index), self.first, self.last)

    def _require_close(self) -> history.Level:
        """Refuse a day that was not calculated. Otherwise `none` would hold, or an earlier day answer."""
        rows = history.levels(self.known, [self.index], self.last, self.last, self.currency, every_day=True)
        if not rows:
            raise NotFoundError(f"{self.index} has no close on {self.last}.")
        return rows[0]


def story(known: KnownLedger, index: str, last: date) -> Iterator[str]:
    """The index's decisions up to a day, each with its clause, cause and evidence. A launch is one line."""
    family = family_of(index)
    for event in known.decisions(family, date.min, last):
        own = getattr(event, "index", index)
        if own != index and (index in known.indices or family_of(own) != index):
            continue
        if isinstance(event, decisions.MembershipChange) and event.cause != LAUNCH:
            decided = Decided(f"{event.CHANGE} {event.holding.security}", event.rule, event.cause)
            yield f"{event.day}  {decided}: {event.evidence.summary}"
        elif isinstance(event, decisions.HoldingsAdjusted):
            for step in event.adjustments:
                yield (
                    f"{event.day}  {Decided(f'{step.change} {step.security}', step.rule, step.cause)}: price "
                    f"{step.price:g}, shares {step.shares:,}, investability {step.investability:g}, "
                    f"capping {step.capping:g}"
                )
        elif isinstance(event, decisions.HoldingsStated) and own in known.indices:
            if event.day == known.indices[own].started:
                lines = [holding.security for holding in event.holdings.get(own, ())]
                yield f"{event.day}  started with {listed(lines)}"
        # Scenarios state few closes, so warnings of stale ones would crowd out the rest.
        elif isinstance(event, decisions.Warned) and event.about != "stale-price":
            yield f"{event.day}  warning: {event.message}"
        elif isinstance(event, decisions.ReviewAnnounced) and not event.indicative:
            changes = f"joining {listed(event.joining)}; leaving {listed(event.leaving)}"
            yield f"{event.day}  review announced {event.rule}, for {event.effective}: {changes}"


def listed(items: Sequence[str], most: int = 20) -> str:
    """The first few items, or `none`."""
    return wording.listed(items, most) or "none"
