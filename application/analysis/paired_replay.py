"""Two replays in step, without some input and with it, until that input can have no further effect."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import islice, product

from groundrules.domain import index_days
from groundrules.domain.facts import MarketClosure, Suspension
from groundrules.domain.facts.user_fields import FieldValues
from groundrules.domain.market.trading_day import MarketView
from groundrules.domain.messages import Message
from groundrules.domain.rulebook.review_schedule import reviews_from
from groundrules.domain.wording import listed
from ..calculation.inputs import Inputs
from ..calculation.replay import Replay
from .parent_schedule import quarterly_updates
from .preview_effects import Effects


class PairedReplay:
    """Steps both replays through the same days, and has `effects` compare each open and each close."""

    def __init__(
        self, without: Inputs, with_it: Inputs, families: Sequence[str], first: date, effects: Effects
    ) -> None:
        """`first` is the first day on which the two can differ."""
        resume_by = None if first == date.min else index_days.shift(first, -1)
        self._before, self._after = (
            Replay(each, families, resume_by, isolate=True) for each in (without, with_it)
        )
        self._families, self._effects, self._new, self._facts = families, effects, effects.new, effects.facts
        self._ids, self._priced = effects.ids, effects.priced
        self._named = {each for fact in self._facts for each in effects.directory.securities_of(fact)}
        self.notes: list[str] = []

    def run(self, last: date, horizon: date) -> None:
        """Compare each day up to `last`, and on towards `horizon` while the facts have effects to come."""
        before, after = self._before, self._after
        lapses = (index_days.shift(until, 1) for f in self._facts if (until := getattr(f, "until", None)))
        last = max([last, *(day for day in (*lapses, *self._reviews_reached()) if day <= horizon)])
        latest_fact = max((fact.day for fact in self._facts), default=last)
        # The two may resume on different days.
        start = max(before.closed, after.closed)
        before.advance_to(start)
        after.advance_to(start)
        while (day := after.next_day) <= last or (day <= horizon and self._has_effects_to_come(latest_fact)):
            were = before.open()
            self._effects.of_open(day, before, were, after, after.open())
            before.close()
            after.close()
            self._effects.of_close(day, before, after)
        self.notes += dict.fromkeys(self._faults())
        self.notes += self._caveats()

    def _reviews_reached(self) -> Iterator[date]:
        """The day of each next review that a field's value may decide, or that a closure may move."""
        for inputs in (self._before.inputs, self._after.inputs):
            for fact, family in product(self._facts, self._families):
                if isinstance(fact, FieldValues | MarketClosure):
                    rulebook = inputs.rulebook_on(family, fact.day)
                    reviews = reviews_from(rulebook.review, fact.day, inputs.sessions(rulebook))
                    if isinstance(fact, FieldValues):
                        # A reweighting keeps the values of the last review.
                        later = (
                            each for each in reviews if each.ranked >= fact.day and not each.is_reweighting
                        )
                        yield from (each.effective for each in islice(later, 1))
                    elif fact.country == rulebook.calendar:
                        yield from islice((each.effective for each in reviews), 1)

    def _has_effects_to_come(self, last: date) -> bool:
        """Whether the facts have set something going that has yet to take effect, in either replay."""
        before, after, day = self._before, self._after, self._after.next_day
        for family in after.aggregates if self._facts else ():
            replays = [replay for replay in (after, before) if family in replay.aggregates]
            views = [replay.view(family) for replay in replays]
            children = (
                child for r in replays for child in r.aggregates[family].state.seats.seatless.values()
            )
            if (
                any(self._is_queued(view) or self._is_suspended(view, day) for view in views)
                or (
                    day <= next(quarterly_updates(views[0].parent.policy, last), last)
                    and self._awaits_update(views)
                )
                or any(self._awaits_review(replay, family) for replay in replays)
                or (day <= self._priced and any(child.cause in self._ids for child in children))
            ):
                return True
        return False

    def _awaits_review(self, replay: Replay, family: str) -> bool:
        """Whether a review or reweighting is still to come, that rests on a close since one of the facts."""
        seats, first = replay.aggregates[family].state.seats, min(fact.day for fact in self._facts)
        closes = [
            *(each.ranked for each in seats.announced.values()),
            *(each.close for each in seats.references.values()),
        ]
        return any(first <= close for close in closes)

    def _lines(self, view: MarketView) -> Iterator[int]:
        return (line for name in self._named if (line := view.market.find_line(name)) >= 0)

    def _is_queued(self, view: MarketView) -> bool:
        """Whether one of the facts has a change of shares waiting for its notice to run."""
        return any(cause in self._ids for queued in view.parent.queued.values() for cause in queued.values())

    def _is_suspended(self, view: MarketView, day: date) -> bool:
        """Whether one of the securities is suspended, and could still be deleted for that."""
        market, parent = view.market, view.parent
        halts = ((line, market.halts[line]) for line in self._lines(view) if line in market.halts)
        limit = parent.policy.suspension_days
        return limit is not None and any(
            parent.universes[line] and day <= index_days.shift(halt.fact.day, limit) for line, halt in halts
        )

    def _awaits_update(self, views: Sequence[MarketView]) -> bool:
        """Whether the facts change a true figure that the parent series has yet to follow."""
        for name in self._named:
            true, in_force = [], []
            for market, _, parent, _ in views:
                if (line := market.find_line(name)) >= 0:
                    true.append((market.shares[line], parent.target_investability(market, line)))
                    in_force.append((parent.shares[line], parent.investability[line]))
            if true != in_force and (len(true) == 1 or true[0] != true[1]):
                return True
        return False

    def _faults(self) -> Iterator[str]:
        """Notes of the faults on record. One that the input itself brings is raised."""
        before, after = self._before.stopped, self._after.stopped
        for family, (day, error) in after.items():
            is_sooner = family not in before or before[family][0] > day
            if is_sooner or (
                error.message != before[family][1].message and any(f.day == day for f in self._new)
            ):
                raise error
            yield Message(
                f"The preview ends before {day}, for a fault that is on record already. ", error.message
            )
        for family, (_, error) in before.items():
            if family not in after or after[family][1].message != error.message:
                yield Message(
                    "Without this, a run stops, so there are no figures to compare with. ", error.message
                )

    def _caveats(self) -> Iterator[str]:
        """Notes of what the figures assume, and of what they cannot show."""
        after, priced = self._after, self._priced
        if after.closed > priced and self._facts:
            yield f"Days after {priced} are valued at the latest closes, those of {priced}."
        yield from self._effects.notes()
        if any(isinstance(fact, Suspension) for fact in self._new) and self._effects.constituents:
            yield "A suspended security leaves only if no resumption is recorded in time."
        for family, aggregate in after.aggregates.items():
            ids, seatless = after.view(family).market.lines.ids, aggregate.state.seats.seatless.values()
            if children := sorted(ids[child.line] for child in seatless if child.cause in self._ids):
                yield f"{family} holds {listed(children)} without a seat, for a test after the first close."
        reviewed = [family for family, aggregate in after.aggregates.items() if aggregate.rulebook.review]
        if reviewed and any(fact.changes_shares and not fact.SUBDIVIDES for fact in self._facts):
            yield f"The preview ends on {after.closed}. Later reviews of {listed(reviewed)} may differ too."
