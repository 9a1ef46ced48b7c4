"""Taking a measurement for a launch, a review or an amendment, and keeping it true until it is replaced."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date

import attrs
import numpy as np

from ..arrays import Flags, padded
from ..market.trading_day import MarketView
from ..rulebook.model import Rulebook
from ..seating.eligibility import Eligibility
from ..seating.measure_doubts import doubts_about
from ..seating.measurement import PASSED, UNMEASURED, Measurement, Meter
from ..seating.seats import Caution


def measure(
    lines: Eligibility, held: Flags, cause: str, in_force_from: date
) -> tuple[Measurement, list[Caution]]:
    """Measure every line at the close just made. `held` flags the lines that are constituents."""
    market, candidates = lines.market, lines.under(None).is_eligible
    if lines.rulebook.unit != "line":
        held = np.isin(market.company, market.company[held])
    meter = Meter(lines.view, lines.day, candidates)
    measured = meter.measure(lines.rulebook, cause, in_force_from, held)
    return measured, list(doubts_about(meter, measured, lines.measured, market, candidates))


def pass_to_children(
    rulebook: Rulebook, view: MarketView, measurements: Iterable[Measurement | None]
) -> None:
    """Give each of today's new children the results of the line that it came from.

    Under `rank_by` a child inherits nothing, since it could not share its source's rank.
    """
    for measured in filter(None, measurements):
        measured.grow(len(view.market))
        for child, fact in () if rulebook.selection.rank_by else view.today.children.items():
            measured.inherit(child, view.market.line_of(fact.security, fact))


def without_a_review(new: Measurement, standing: Measurement | None, screens: int) -> Measurement:
    """The results for an amendment that changes the measures and is told to hold no review.

    Its new screens, which are the first `screens` requirements, wait for the next review: whoever had passed
    still does, and nobody else. But a line needs a value to be ranked or weighted by, from today.
    """
    had_passed = np.ones(len(new.failed), np.bool_)
    if standing is not None:
        had_passed = padded(standing.failed, len(new.failed), UNMEASURED) == PASSED
    has_values = np.ones(len(new.failed), np.bool_)
    for column in new.values.values():
        has_values &= ~np.isnan(column)
    failed_a_screen = (new.failed >= 0) & (new.failed < screens)
    failed = np.where(had_passed & failed_a_screen & has_values, PASSED, new.failed)
    failed[~had_passed & (new.failed == PASSED)] = UNMEASURED
    values = {name: column.copy() for name, column in new.values.items()}
    return attrs.evolve(new, failed=failed, failures=dict(new.failures), values=values)
