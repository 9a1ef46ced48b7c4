"""A family's holdings and prices, folded from its decisions."""

from __future__ import annotations

import struct
from collections.abc import Iterable
from datetime import date

from groundrules.domain import index_days
from groundrules.domain.event import Event
from groundrules.domain.events import decisions
from groundrules.domain.events.decisions import Closing, DayClosed, Holding, Opening
from groundrules.domain.events.publication import CorrectedForward
from ..read_model.as_known import KnownLedger, damaged

_PHASES = ("open", "close", "correction")
_NO_EFFECT_ON_HOLDINGS = (
    decisions.IndexStarted,
    decisions.RulebookAdopted,
    decisions.ReviewAnnounced,
    decisions.ReviewHeld,
    decisions.LimitsBound,
    decisions.ReferencePricesUsed,
    decisions.Warned,
)


class FamilyHoldings:
    """What a family's indices hold, with the last close's prices (adjusted since) and rates by currency."""

    def __init__(self) -> None:
        self.holdings: dict[str, dict[str, Holding]] = {}
        self.prices: dict[str, float] = {}
        self.rates: dict[str, float] = {}
        self.reserve: tuple[str, ...] = ()
        self.openings: dict[str, Opening] = {}
        self.closings: dict[str, Closing] = {}

    def evolve(self, event: Event) -> None:
        """Apply the next decision. One of an unknown kind is refused, since it might change a holding."""
        match event:
            case decisions.HoldingsStated():
                self.holdings = {
                    index: {h.security: h for h in rows} for index, rows in event.holdings.items()
                }
                self.reserve = event.reserve
            case decisions.ConstituentAdded():
                self.holdings.setdefault(event.index, {})[event.holding.security] = event.holding
                self.prices[event.holding.security] = event.price
                self.rates[event.holding.currency] = event.rate
            case decisions.ConstituentRemoved():
                del self.holdings[event.index][event.holding.security]
            case decisions.HoldingsAdjusted():
                held = self.holdings[event.index]
                for step in event.adjustments:
                    if step.change != "revalued":
                        currency = held[step.security].currency
                        held[step.security] = Holding(
                            step.security, currency, step.shares, step.investability, step.capping
                        )
                        self.prices[step.security] = step.price
            case decisions.Redenominated():
                self.rates[event.currency] = event.rate
                for held in self.holdings.values():
                    if event.security in held:
                        held[event.security] = held[event.security]._replace(currency=event.currency)
            case decisions.ReserveListDrawn():
                self.reserve = event.units
            case decisions.IndexEnded():
                self.holdings.pop(event.index, None)
            case decisions.DayOpened():
                self.openings = {opening.index_id: opening for opening in event.indices}
            case DayClosed():
                lines = sorted({security for held in self.holdings.values() for security in held})
                self.prices = dict(zip(lines, struct.unpack(f"<{len(lines)}d", event.prices), strict=True))
                self.rates = dict(event.rates)
                self.closings = {closing.index_id: closing for closing in event.indices}
            case CorrectedForward():
                self.evolve_all((event.holdings, event.closed))
            case _ if not isinstance(event, _NO_EFFECT_ON_HOLDINGS):
                raise damaged(f"An index's stream holds a {event.kind} event.")

    def evolve_all(self, events: Iterable[Event]) -> FamilyHoldings:
        """Apply these decisions in order, and return the same object."""
        for event in events:
            self.evolve(event)
        return self


def fold_to(known: KnownLedger, family: str, day: date, phase: str) -> FamilyHoldings:
    """The family at a day's `open`, its `close`, or after any forward `correction` of that close."""
    last_close = index_days.shift(day, -1) if phase == "open" else day
    # The first open of each month states all holdings.
    phases = known.phases(family, last_close.replace(day=1), day)
    later = _PHASES[_PHASES.index(phase) + 1 :]
    phases = [each for each in phases if each.day < day or each.phase not in later]
    envelopes = known.envelopes(family, phases)
    topics = [envelope.topic for envelope in envelopes]
    if decisions.HoldingsStated.TOPIC not in topics or DayClosed.TOPIC not in topics:
        raise damaged(f"The ledger lacks events of {family} for {day}.")
    start = topics.index(decisions.HoldingsStated.TOPIC)
    # Only the last close's prices matter, and unpacking the others would be most of the work.
    closes = [place for place, topic in enumerate(topics) if topic == DayClosed.TOPIC]
    skipped = set(closes[:-1])
    return FamilyHoldings().evolve_all(
        envelopes[place].open() for place in range(start, len(topics)) if place not in skipped
    )
