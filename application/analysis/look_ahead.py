"""The rules, run past a published close on that day's prices. Nothing is recorded."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple

import attrs

from groundrules.domain import index_days
from groundrules.domain.causes import CauseKind
from groundrules.domain.events.decisions import Adjustment, Decision, HoldingsAdjusted, MembershipChange
from groundrules.domain.market.trading_day import DayInputs
from groundrules.domain.wording import listed
from groundrules.projections.audit.provenance import ids_announced_after
from groundrules.projections.index_state import history
from groundrules.projections.index_state.closes import last_publication
from groundrules.projections.index_state.holdings import FamilyHoldings
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.storage import streams
from ..calculation.inputs import Inputs
from ..calculation.replay import Replay, last_days
from ..publishing.editions import edition_amendments
from ..publishing.gate import Gate
from ..publishing.holds import Hold
from ..publishing.replays import Replays, holdings_at_open
from .price_dependence import PriceDependence

DAYS_AHEAD = 5
"""How many index days a tracker file covers."""
_LATEST_ANNOUNCEMENT = timedelta(days=31)
"""How far back to look for a fact that took effect before it was announced. A month is a judgement."""


@attrs.frozen
class ForecastChange:
    """A change to come. The shares and factors are those after it, or at which the line leaves."""

    date: date
    index: str
    security: str | None
    change: str
    """As in `changes`, or `fault` where a run would stop on that day."""
    rule: str
    cause: str
    divisor_before: float | None
    divisor_after: float | None
    """The divisors and the price need the closes before the day, so a later `fixed` row has none."""
    status: str
    """`fixed`, or `expected` where closes still to come can alter it."""
    shares: int | None
    investability: float | None
    capping: float | None
    price: float | None
    depends_on: str | None


class ComingOpen(NamedTuple):
    """A family at a later open, at the latest closes."""

    day: date
    holdings: FamilyHoldings


@attrs.define
class Outlook:
    """What lies ahead of one family."""

    changes: list[ForecastChange] = attrs.Factory(list)
    next_open: ComingOpen | None = None
    """At the open of the next session."""
    after_review: ComingOpen | None = None
    """At the open on which an announced review, or a reweighting, takes effect."""
    horizon: date = date.min
    """The last day that it was meant to reach."""
    fault: str | None = None
    """Why the rules could go no further."""
    holds: list[Hold] = attrs.Factory(list)
    """The open findings that would hold each unpublished day that was looked at."""


def look_ahead(
    known: KnownLedger,
    families: Collection[str],
    close: date,
    days: int = DAYS_AHEAD,
    *,
    public: bool = True,
    to_review: bool = False,
    gated: bool = False,
    replays: Replays | None = None,
) -> dict[str, Outlook]:
    """Each launch's next index days after a close.

    `public` leaves out facts announced after it, `to_review` goes on to an announced review, and `gated`
    weighs the open findings on the way.
    """
    by_entry: dict[int, list[str]] = defaultdict(list)
    for family in sorted(families):
        by_entry[_entry_behind(known, family, index_days.shift(close, 1))].append(family)
    outlooks: dict[str, Outlook] = {}
    for entry, together in by_entry.items():
        each = _LookAhead(known, replays or Replays(), entry, together, close, public)
        outlooks |= each.run(days, to_review=to_review, gated=gated)
    return outlooks


class Outlooks:
    """The gated look-aheads behind one command's files. They share most work if asked for in order."""

    def __init__(self, replays: Replays | None = None) -> None:
        self.replays = replays or Replays()
        self._kept: dict[tuple[str, date, int, int], Outlook] = {}

    def of(self, known: KnownLedger, families: Collection[str], close: date) -> dict[str, Outlook]:
        """What was public at a close about each launch's next five index days, and its announced review."""
        keys = {family: (family, close, known.entry, last_publication(known, family)) for family in families}
        outlooks = {family: self._kept[key] for family, key in keys.items() if key in self._kept}
        new = keys.keys() - outlooks
        outlooks |= look_ahead(known, new, close, to_review=True, gated=True, replays=self.replays)
        for family, outlook in outlooks.items():
            # Only these can meet a finding, and so be asked for again once somebody has gone past it.
            if outlook.horizon > (known.last_day(family) or close):
                self._kept[keys[family]] = outlook
        return outlooks


def _entry_behind(known: KnownLedger, family: str, day: date) -> int:
    """The latest journal entry; or, for a day that stands without some late input, the entry it rests on."""
    entries = [phase.entry for phase in known.phases(family, day, day) if phase.phase == "close"]
    is_late = entries and Inputs(known.store, known.entry).differs_from(entries[0]) <= day
    return entries[0] if is_late else known.entry


class _LookAhead:
    """One replay past a close, for launches whose close rests on the same journal entry."""

    def __init__(
        self, known: KnownLedger, replays: Replays, entry: int, families: list[str], close: date, public: bool
    ) -> None:
        self._inputs, self._close, self._public = replays.inputs(known, entry), close, public
        self._gate = Gate(self._inputs)
        self._published = {family: known.last_day(family) or close for family in families}
        self._next_sessions = {family: known.sessions(family, close).shift(close, 1) for family in families}
        # The next run will move a launch off an old edition, so its forecast must too.
        latest = [family for family, last in self._published.items() if last == close]
        moves = edition_amendments(known, self._inputs, latest, index_days.shift(close, 1))
        if draft := [(streams.LAUNCHES, amendment) for amendment in moves]:
            self._inputs = Inputs(known.store, entry, draft)
        self._outlooks = {family: Outlook(list(_corrected(known, family, close))) for family in families}
        # A fact that is in effect already may give notice of an update only after the close.
        self._unannounced = (
            ids_announced_after(known, close, close - _LATEST_ANNOUNCEMENT, close) if public else set()
        )
        ends = last_days(self._inputs)
        running = [family for family in families if close < ends.get(family, date.max)]
        self._start = replays.at(self._inputs, running, close) if running else None

    def run(self, days: int, *, to_review: bool, gated: bool) -> dict[str, Outlook]:
        if self._start is None:
            return self._outlooks
        replay, scan = self._start
        first, last = index_days.shift(self._close, 1), index_days.shift(self._close, days)
        dependence = {
            family: PriceDependence(each, self._close) for family, each in replay.aggregates.items()
        }
        # A reweighting is not announced, but is as certain once its reference close has passed.
        pending = {
            f: each.state.seats.announced or each.state.seats.references
            for f, each in replay.aggregates.items()
        }
        reviews = {family: min(days) for family, days in pending.items() if to_review and days}
        ends = {f: max(last, reviews.get(f, last), self._next_sessions[f]) for f in replay.aggregates}
        for family, end in ends.items():
            self._outlooks[family].horizon = end
        if gated and ends:
            unpublished = index_days.shift(min(self._published.values()), 1)
            self._gate.weigh_findings(unpublished, max(ends.values()), scan)
        while replay.aggregates:
            day = replay.next_day
            opened = self._gate.open(replay, self._inputs_of(day))
            for family, decisions in opened.items() if day <= last else ():
                dependence[family].opened(decisions)
                self._outlooks[family].changes += self._changes(replay, family, decisions, dependence[family])
            for family, closed in self._gate.close(replay).items():
                outlook = self._outlooks[family]
                outlook.holds += self._findings(family, day)
                is_approved = not self._inputs.desk.holding(family, day)
                made = (*opened[family], *closed)
                if day == self._next_sessions[family] and is_approved:
                    outlook.next_open = ComingOpen(day, holdings_at_open(replay, family, made))
                if day == reviews.get(family) and is_approved:
                    outlook.after_review = ComingOpen(day, holdings_at_open(replay, family, made))
                dependence[family].closed(closed)
                _assume_first_closes(replay, family)
                if day >= ends[family]:
                    replay.drop(family)
        for family, (day, error) in replay.stopped.items():
            outlook = self._outlooks[family]
            outlook.fault = error.message
            if day <= last:
                outlook.changes.append(_fault(max(day, first), family, outlook.fault))
        return self._outlooks

    def _findings(self, family: str, day: date) -> list[Hold]:
        """A published day has none, though they are weighed if another launch has not reached it."""
        return self._gate.findings(family) if day > self._published[family] else []

    def _inputs_of(self, day: date) -> DayInputs:
        """A day's facts, without any closes or rates that are on record for it."""
        inputs = self._inputs.day(day)
        facts = [f for f in inputs.facts if not self._public or (f.announced or date.min) <= self._close]
        return attrs.evolve(inputs, facts=facts, closes=[], rates={})

    def _changes(
        self, replay: Replay, family: str, decisions: Sequence[Decision], dependence: PriceDependence
    ) -> Iterator[ForecastChange]:
        lines = replay.view(family).market.lines.number
        unapproved = [str(each.entry) for each in self._inputs.desk.holding(family, replay.next_day)]
        changes = (each for each in decisions if isinstance(each, HoldingsAdjusted | MembershipChange))
        for index, step in ((each.index, step) for each in changes for step in each.adjustments):
            day, doubt = replay.next_day, dependence.of(lines[step.security])
            is_next = day == index_days.shift(self._close, 1)
            if not is_next and step.change == "revalued" and step.price:
                doubt = doubt or "whether its last close differs from the exit price"
            if findings := [h.id for h in self._findings(family, day) if h.security == step.security]:
                doubt = ", and ".join(filter(None, (f"the open finding {listed(findings)}", doubt)))
            if unapproved:
                doubt = ", and ".join(filter(None, (f"the approval of entry {listed(unapproved)}", doubt)))
            if step.cause not in self._unannounced:
                yield _forecast_of(day, index, step, doubt, valued=is_next or doubt is not None)


def _corrected(known: KnownLedger, family: str, close: date) -> Iterator[ForecastChange]:
    """The steps of a forward correction of this close, which the next open takes before any of its own."""
    day = index_days.shift(close, 1)
    indices = [row.id for row in known.indices.values() if row.family == family]
    for row in history.changes(known, indices, day, day):
        if row.cause == CauseKind.FORWARD_CORRECTION.on(close):
            yield _forecast_of(day, row.index, row, None, valued=True)


def _assume_first_closes(replay: Replay, family: str) -> None:
    """A child's test is counted from its first close, which is taken to come as early as it can."""
    market = replay.view(family).market
    for line, _ in replay.aggregates[family].state.seats.seatless.values():
        if market.first_close[line] == 0 and not market.suspended[line]:
            market.first_close[line] = replay.closed.toordinal()


def _forecast_of(
    day: date, index: str, step: Adjustment | history.Change, doubt: str | None, *, valued: bool
) -> ForecastChange:
    return ForecastChange(
        date=day,
        index=index,
        security=step.security,
        change=step.change,
        rule=step.rule,
        cause=step.cause,
        divisor_before=step.divisor_before if valued else None,
        divisor_after=step.divisor_after if valued else None,
        status="expected" if doubt else "fixed",
        shares=step.shares,
        investability=step.investability,
        capping=step.capping,
        price=step.price if valued else None,
        depends_on=doubt,
    )


def _fault(day: date, family: str, words: str) -> ForecastChange:
    row: dict[str, Any] = dict.fromkeys(attrs.fields_dict(ForecastChange))
    row.update(date=day, index=family, change="fault", rule="run", cause="fault")
    row.update(status="expected", depends_on=words)
    return ForecastChange(**row)
