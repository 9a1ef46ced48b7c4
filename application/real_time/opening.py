"""Which day real time is for, and what it needs from that day's opening."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from datetime import date

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import CalculationError, NotFoundError
from groundrules.domain.events.real_time import LiveOpened
from groundrules.domain.market.securities import Market
from groundrules.domain.messages import Message, call
from groundrules.domain.real_time.publication_times import PublicationTimes
from groundrules.domain.real_time.valuation import FamilyOpening
from groundrules.domain.rulebook.model import Rulebook
from groundrules.projections.index_state.caveats import opened_in_doubt
from groundrules.projections.index_state.holdings import fold_to
from groundrules.projections.read_model.as_known import KnownLedger, Phase
from ..calculation.inputs import Inputs
from ..calculation.published_days import published
from ..calculation.replay import Replay, last_days
from ..publishing.gate import standing_hold


@attrs.frozen
class LiveDay:
    """The day that real time is about to open, and the launches that publish on it."""

    day: date
    rulebooks: Mapping[str, Rulebook]
    """Of each family that publishes on that day."""
    last_priced: date | None
    warnings: Sequence[str] = ()


def next_live_day(known: KnownLedger) -> LiveDay:
    """The session after the last close. Closes are left to `run`, since those on record may be incomplete."""
    inputs, days = Inputs(known.store), {}
    ceasing = last_days(inputs)
    for family in sorted(inputs.launches):
        if (closed := known.last_day(family)) and closed < ceasing.get(family, date.max):
            day = index_days.shift(closed, 1)
            if inputs.rulebook_on(family, day).real_time:
                days[family] = day
    if not days:
        raise NotFoundError(
            "No index that is running publishes in real time. Launch one whose rulebook has a "
            "[real_time] section, such as bbc-30."
        )
    day = max(days.values())
    # On a holiday of every one of them, real time is for the first session after it.
    calendars = {family: known.sessions(family, day) for family in days}
    day = min(sessions.on_or_after(day) for sessions in calendars.values())
    days = {
        family: calendars[family].on_or_after(days[family]) for family in days if day in calendars[family]
    }
    held = [family for family in days if days[family] < day and standing_hold(known.store, family)]
    warnings = [f"{family} is held on {days.pop(family)}, so it has no values for {day}." for family in held]
    if behind := [family for family in days if days[family] < day]:
        closed = index_days.shift(day, -1)
        raise CalculationError(
            Message(
                f"{', '.join(behind)} must first close on {closed}, as the other real-time indices have: ",
                call("publish", through=closed),
            )
        )
    return LiveDay(
        day, {family: inputs.rulebook_on(family, day) for family in days}, inputs.last_priced_day, warnings
    )


def opening_phase(known: KnownLedger, family: str, day: date) -> Phase | None:
    """The opening of a launch's day, if one stands."""
    return next((phase for phase in known.phases(family, day, day) if phase.phase == "open"), None)


class OpenMarket:
    """The market at a day's open, as the facts of one journal entry give it."""

    def __init__(self, inputs: Inputs, families: Iterable[str], day: date) -> None:
        self.day, self._inputs = day, inputs
        replay = Replay(
            inputs, inputs.launches.keys() & set(families), index_days.shift(day, -1), isolate=True
        )
        replay.advance_to(index_days.shift(day, -1))
        self._decisions = replay.open()
        self._markets = {family: replay.view(family).market for family in replay.aggregates}
        every = [each.market for each in replay.markets.trading_days]
        self.tickers = frozenset(name for market in every for name in (*market.lines.ids, *market.tickers))

    def agrees_with(self, known: KnownLedger, family: str, phase: Phase) -> bool:
        """Whether these facts give the opening that is on record."""
        stored = (envelope.open() for envelope in known.envelopes(family, [phase]))
        return published(stored) == published(self._decisions.get(family, ()))

    def opening(self, known: KnownLedger, family: str, phase: Phase) -> FamilyOpening | None:
        """What a family's values rest on, or None if it does not publish in real time on this day."""
        rulebook = self._inputs.rulebook_on(family, self.day)
        if rulebook.real_time is None:
            return None
        market = self._markets[family]
        fold = fold_to(known, family, self.day, "open")
        beats = PublicationTimes.of(rulebook.hours, rulebook.real_time, self.day)
        lines = sorted({security for held in fold.holdings.values() for security in held})
        return FamilyOpening(
            event=LiveOpened(
                day=self.day,
                family=family,
                opening=phase.last_version,
                position=known.position,
                entry=self._inputs.entry,
                tickers={
                    line: tickers for line in lines if (tickers := _tickers_of(market, line)) != (line,)
                },
                hours=(beats.opens, beats.closes),
            ),
            policy=rulebook.real_time,
            beats=beats,
            currency=self._inputs.launches[family].currency,
            indices=list(fold.openings.values()),
            holdings=fold.holdings,
            prices=fold.prices,
            rates=fold.rates,
            rate_table=market.rates,
            fixing=rulebook.fixing,
            in_doubt=opened_in_doubt(known, family, self.day),
        )


def _tickers_of(market: Market, security: str) -> tuple[str, ...]:
    """The names under which a line may tick, the newest first. A suspended line has none."""
    line = market.lines.number[security]
    if market.suspended[line]:
        return ()
    return (*market.tickers_taken(line), *(() if security in market.tickers else (security,)))
