"""What has arrived for a day: closes by country, and rates, with the holidays that excuse the rest."""

from __future__ import annotations

from datetime import date

import attrs
import numpy as np

from groundrules.domain import index_days
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.results.rows import Rows
from ..calculation.inputs import Inputs
from .evidence.market_day import MarketDay
from .scan import Scan

_WORST_FIRST = ("repeated", "missing", "partial", "arrived", "holiday")


@attrs.frozen
class CountryArrival:
    """How many of one country's closes have come."""

    country: str
    expected: int
    """The lines that had a close, or that usually have one and lack it."""
    arrived: int
    weight: float
    """Its part of the whole market's investable value."""
    status: str
    """`arrived`, `partial`, `missing`, `repeated` or `holiday`."""
    holiday: str | None


@attrs.frozen
class RateArrival:
    """Whether one currency pair's rate has come."""

    pair: str
    rate: float
    """The latest on record by the day."""
    previous: float | None
    """The one before, if the latest is of this day."""
    dated: date
    status: str
    """`arrived`, `missing`, `holiday`, or `fixed` for a pair that is not quoted every day."""


@attrs.frozen
class Arrivals:
    """The closes and rates that have come for one index day."""

    day: date
    countries: Rows[CountryArrival]
    """The largest first."""
    rates: Rows[RateArrival]


def arrivals(known: KnownLedger, day: date) -> Arrivals:
    """What has arrived for the index day on or after a date."""
    day = index_days.on_or_after(day)
    seen = Scan(Inputs(known.store), day, day, as_due=True).last_day
    if seen is None or seen.date != day:
        return Arrivals(day, Rows(CountryArrival), Rows(RateArrival))
    countries = sorted(
        filter(None, (_country(seen, number) for number in range(len(seen.market.countries)))),
        key=lambda row: (-row.weight, row.country),
    )
    rates = []
    for pair, (rate, previous, dated) in sorted(seen.latest_rates.items()):
        status, _ = seen.statuses.get(pair, ("arrived" if dated == day else "missing", None))
        rates.append(RateArrival(pair, rate, previous, dated, status))
    return Arrivals(day, Rows(CountryArrival, countries), Rows(RateArrival, rates))


def _country(day: MarketDay, number: int) -> CountryArrival | None:
    lines = (day.market.country == number) & (day.expected | day.closed_today)
    expected, arrived = int(np.count_nonzero(lines)), int(np.count_nonzero(lines & day.closed_today))
    if not expected:
        return None
    venues = (day.venues.each[place] for place in np.unique(day.venues.of_line[lines]))
    statuses = [day.statuses.get(venue.key, ("arrived", None)) for venue in venues]
    status, holiday = min(statuses, key=lambda each: _WORST_FIRST.index(each[0]))
    if status in ("missing", "arrived") and "holiday" not in dict(statuses):
        status = "missing" if not arrived else "partial" if arrived < expected else "arrived"
    weight = float(day.weights[day.market.country == number].sum())
    return CountryArrival(day.market.countries.ids[number], expected, arrived, weight, status, holiday)
