"""Signs that a review would rest on a measure that was never loaded, or that is out of date."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date

import numpy as np

from ..arrays import Flags, where
from ..market.fields import Field
from ..market.securities import Market
from ..rulebook import measures
from ..rulebook.groups import NO_GROUP
from ..wording import counted
from .measurement import YIELD_WINDOW_DAYS, Measurement, Meter
from .seats import Caution

# These three are our judgement, not tuned on data. A yearly field has a month's grace, and a field that has
# shown a rhythm is overdue once it has missed two deliveries by a month.
_OLDEST_DAYS = 400
_DATES_THAT_SHOW_A_RHYTHM = 4
_GRACE_DAYS = 31


def doubts_about(
    meter: Meter, measured: Measurement, previous: Measurement | None, market: Market, candidates: Flags
) -> Iterator[Caution]:
    """A finding for each measure that most candidates lack, and each field that has gone stale."""
    for name in dict.fromkeys(reading.requirement.measure for reading in meter.readings):
        own = [reading for reading in meter.readings if reading.requirement.measure == name]
        lines = _lines_that_need(name, meter, candidates)
        count, lacking = np.count_nonzero(lines), np.count_nonzero(lines & ~own[0].has_value)
        if 2 * lacking > count:
            measured.mostly_missing.append(name)
            # A list of the few lines to leave out is meant to be sparse, so that is said only once.
            may_lack = all(
                each.requirement.screen and each.requirement.screen.missing == "pass" for each in own
            )
            if not (may_lack and previous and name in previous.mostly_missing):
                words = (
                    f"At the close of {measured.close}, {lacking:,} of {counted(int(count), 'line')} have no "
                    f"{measures.named(name)}, "
                    f"so they {'pass its screen' if may_lack else 'are not eligible'}."
                )
                yield Caution(NO_GROUP, "missing-field", words, name, 1.0)
        elif name == "dividend_yield" and previous is None:
            yield from _too_few_dividends(market, measured.close)
        elif measures.is_field(name) and count:
            securities = [market.lines.ids[line] for line in where(lines & own[0].has_value)]
            if why := _why_stale(meter.field(name), securities, measured):
                yield Caution(NO_GROUP, "stale-field", f"The field {name} has gone stale: {why}.", name, 1.0)


def _too_few_dividends(market: Market, close: date) -> Iterator[Caution]:
    """A yield needs a year of dividends. Those that start with the closes probably came in the same load."""
    first_close = date.fromordinal(
        int(market.first_close[market.first_close > 0].min(initial=close.toordinal()))
    )
    is_under_a_year = (close - first_close).days < YIELD_WINDOW_DAYS
    if is_under_a_year and (market.dividends.first or close) >= first_close:
        words = (
            f"The dividend yields of {close} need a year of dividends, and none is on record from before the "
            f"first close, on {first_close}. So they are probably too low."
        )
        yield Caution(NO_GROUP, "missing-field", words, "dividend_yield", 1.0)


def _lines_that_need(name: str, meter: Meter, candidates: Flags) -> Flags:
    """A vendor need not cover lines that the built-in measures, such as size or country, rule out anyway."""
    lines = candidates.copy()
    for requirement, has_value, passes in meter.readings:
        if requirement.measure != name and not measures.is_field(requirement.measure):
            lines &= passes | ~has_value
    return lines


def _why_stale(field: Field, securities: list[str], measured: Measurement) -> str | None:
    ages = [(measured.close - field.values[security].dated).days for security in securities]
    if 2 * (old := sum(age > _OLDEST_DAYS for age in ages)) > len(ages):
        return f"on {measured.close}, {old:,} of its {len(ages):,} values are over {_OLDEST_DAYS} days old"
    silent_days = (measured.close - (field.latest or measured.close)).days
    if field.dates >= _DATES_THAT_SHOW_A_RHYTHM and silent_days > 2 * field.longest_gap_days + _GRACE_DAYS:
        return (
            f"its values came at most {counted(field.longest_gap_days, 'day')} apart until {field.latest}, "
            f"and none has come from then to {measured.close}"
        )
    return None
