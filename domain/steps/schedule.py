"""What a rulebook's schedule sets for a close, and keeping what was fixed at earlier closes up to date."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import date

from .. import index_days
from ..market.trading_day import MarketView
from ..rulebook.groups import NO_GROUP
from ..rulebook.model import Rulebook
from ..rulebook.review_schedule import ReviewDates, closes_that_count, reviews_from
from ..rulebook.sessions import Sessions
from ..seating.seats import Caution, Reference, Seats
from . import measuring


def due_at(rulebook: Rulebook, seats: Seats, close: date, sessions: Sessions) -> list[ReviewDates]:
    """The reviews and reweightings that are ranked, indicated or weighted at this close.

    A review that has been announced keeps its dates, so an amended schedule sets nothing more for its day.
    """
    if rulebook.review is None or close not in closes_that_count(rulebook.review, close.year, sessions):
        return []
    coming = reviews_from(rulebook.review, close, sessions)
    due = [dates for dates in coming if close in (dates.ranked, dates.indicative, dates.weighted)]
    # Release 1.1 had only named ranking days. It announced a review again, and its ledgers must verify.
    ranks_again = isinstance(rulebook.review.ranked_at, str)
    return [d for d in due if d.effective not in seats.announced or (ranks_again and not d.is_reweighting)]


def keep_reference_prices(
    rulebook: Rulebook, seats: Seats, view: MarketView, due: Sequence[ReviewDates]
) -> None:
    """Keep this close's prices for each review or reweighting whose reference close it is."""
    close = view.today.day
    # A review's dates are those that were announced, whatever the rulebook or the calendar has said since.
    weighted = {
        effective: announced.id
        for effective, announced in seats.announced.items()
        if announced.weighted == close and index_days.shift(close, 1) < effective
    }
    weighted |= {dates.effective: dates.id for dates in due if dates.is_reweighting}
    for effective, cause in weighted.items():
        seats.references[effective] = Reference(cause, close, view.market.prices_in_dollars(rulebook.fixing))


def follow_actions(rulebook: Rulebook, seats: Seats, view: MarketView) -> None:
    """Bring all that was fixed at earlier closes up to date with today's corporate actions."""
    for line, ratio in view.today.cap_scalings:
        for announced in seats.announced.values():
            announced.line_caps[line : line + 1] *= ratio
    for line, ratio in view.today.price_scalings:
        for reference in seats.references.values():
            reference.prices[line : line + 1] *= ratio
    if view.today.children:
        announced_results = (each.measured for each in seats.announced.values())
        measuring.pass_to_children(rulebook, view, [seats.measured, *announced_results])


def years_without_closures(
    rulebook: Rulebook, close: date, sessions: Sessions, due: Sequence[ReviewDates], *, is_new: bool
) -> Iterator[Caution]:
    """A finding for each year that the calendar is first needed for at this close, and has no closure in."""
    if rulebook.calendar is None:
        return
    years = {dates.effective.year for dates in due if dates.ranked == close} - {close.year}
    if is_new or index_days.shift(close, -1).year != close.year:
        years.add(close.year)
    if empty := [str(year) for year in sorted(years) if not sessions.has_closure_in(year)]:
        words = (
            f"No closure of {rulebook.calendar} is on record for {' or '.join(empty)}, so its holidays would "
            "count as sessions, and reviews could fall on the wrong days."
        )
        yield Caution(NO_GROUP, "no-closures", words, rulebook.calendar, 1.0)
