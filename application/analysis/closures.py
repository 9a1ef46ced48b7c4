"""`closures`: a market's holidays, as rows of an events table for an operator to check and record."""

from __future__ import annotations

from datetime import date

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import InputError, NotFoundError
from groundrules.projections.results.rows import Rows
from ..checks.evidence.calendars import Calendar


@attrs.frozen
class Holiday:
    """One index day on which a market is shut. Its fields are the columns of a `market_closure` fact."""

    id: str
    kind: str
    country: str
    effective: date
    reason: str


def closures(country: str, first: date, last: date) -> Rows[Holiday]:
    """The index days of a period on which a country's main exchange is shut, by the `holidays` library.

    A rulebook's calendar never reads the library itself, so that an update of it cannot move a review.
    """
    if first < index_days.EARLIEST or last > index_days.LATEST:
        raise InputError(f"The period must lie between {index_days.EARLIEST} and {index_days.LATEST}.")
    calendar, rows = Calendar(country), Rows(Holiday)
    for year in range(first.year, last.year + 1):
        if not calendar.year(year).holidays:
            raise NotFoundError(
                f"No holidays of {country} are known for {year}. Take them from the exchange, and record "
                "each as a market_closure."
            )
    for day in index_days.index_days(first, last):
        if (name := calendar.holiday(day)) is not None:
            reason = name if calendar.year(day.year).is_exact else f"{name} (a public holiday)"
            rows.append(Holiday(f"closure-{country}-{day}", "market_closure", country, day, reason))
    return rows
