"""Did everything arrive? Closes dated on a day when their market was shut."""

from __future__ import annotations

import math
from collections.abc import Iterator
from datetime import date, timedelta

import attrs
import numpy as np

from groundrules.domain import index_days
from groundrules.domain.arrays import Numbers
from groundrules.domain.wording import counted, listed
from ..evidence import cures
from ..evidence.market_day import Detector, MarketDay
from ..findings import Exposure, Finding, finding_id

_A_WEEK, _A_YEAR = timedelta(days=7), timedelta(days=366)


@attrs.define
class MisdatedCloses(Detector):
    KINDS = ("misdated-closes",)
    READS_CLOSES_ONLY = True
    last_dated: date | None = None
    weekly: dict[int, tuple[str, date]] = attrs.Factory(dict)
    """For a day of the weekend, the id of the last finding about it and that date."""

    def look(self, day: MarketDay) -> Iterator[Finding]:
        for closes, lines in day.counted:
            if not len(lines):
                continue
            dated, before, self.last_dated = closes.day, self.last_dated, closes.day
            if before and dated - before > _A_YEAR:
                # A run stops before such a gap by itself, and nothing on its far side can be compared.
                late = f"over a year after the last closes, of {before}. The year may be mistyped."
                yield attrs.evolve(
                    _finding(day, dated, lines, late, is_all=True), exposures=(), is_notice=True
                )
                day.is_due = False
                day.explained.update(lines.tolist())
                continue
            if not (shut := _shut(day, dated, lines)):
                continue
            # Vendors often fill a holiday with the closes before, which does no harm.
            are_shut = np.isin(day.venues.of_line[lines], list(shut))
            changed = are_shut & (closes.prices != day.yesterday.price[lines])
            if dated == day.date:
                changed &= day.moves[lines] != 0
            if not changed.any():
                continue
            if index_days.is_index_day(dated):
                day.sessions.holidays_traded.append(len(np.unique(day.venues.of_line[lines[changed]])))
            reason = next(iter(shut.values()))
            likely = (
                "A time zone may have moved them." if dated.weekday() > 4 else "They may be another day's."
            )
            why = f"when the market was shut for {reason}. {likely}"
            yield self._weekly(day, dated, _finding(day, dated, lines[changed], why, is_all=are_shut.all()))
            yield from _explain_absence(day, dated)

    def _weekly(self, day: MarketDay, dated: date, finding: Finding) -> Finding:
        """Sundays week after week are one slip, which moves every close by a day."""
        name, last = self.weekly.get(dated.weekday(), ("", date.min))
        earlier = day.earlier.get(name)
        if dated.weekday() > 4 and earlier and dated - last == _A_WEEK:
            finding = earlier.with_exposure(finding.exposures[0])
            cause = f"{finding.observed} So are those of each {dated:%A} up to {dated}."
            finding = attrs.evolve(finding, cause=cause)
        self.weekly[dated.weekday()] = finding.id, dated
        return finding


def _shut(day: MarketDay, dated: date, lines: Numbers) -> dict[int, str]:
    """The venues that have closes of a date on which they were shut, each with the reason."""
    sessions, venues = day.sessions, day.venues
    if dated == day.date and not (sessions.calendars_fit or sessions.closures):
        return {}
    shut = {
        number: why
        for number, venue in enumerate(venues.each)
        if (why := sessions.why_not_open(venue, dated))
    }
    if not shut:
        return {}
    # On a weekday, a few closes are those of lines that are listed in another country.
    arrived = np.bincount(venues.of_line[lines], minlength=len(venues.each))
    is_present = arrived * 2 > venues.tally(day.expected) * (dated == day.date)
    return {number: why for number, why in shut.items() if is_present[number]}


def _explain_absence(day: MarketDay, dated: date) -> Iterator[Finding]:
    """Closes that were missing on a Friday and turn up on its weekend."""
    for finding in list(day.earlier.values()):
        if (
            finding.kind == "missing-closes"
            and finding.date == index_days.on_or_before(dated) != dated
            and not finding.more_days
        ):
            yield attrs.evolve(
                finding, cause=f"{finding.cause} Those dated {dated:%A} {dated} may be this day's."
            )


def _finding(day: MarketDay, dated: date, lines: Numbers, why: str, *, is_all: bool | np.bool_) -> Finding:
    """`is_all` says that no close of that date can be right."""
    countries = sorted({day.market.country_of(line) for line in lines.tolist()})
    names = sorted(map(day.name, lines.tolist()))
    whose = listed(names, 3) if len(names) <= 3 else listed(countries, 6)
    cause = (
        f"{counted(len(names), 'close')} of {whose} {'is' if len(names) == 1 else 'are'} dated {dated:%A} "
        f"{dated}, {why}"
    )
    errors = {
        day.name(line): max(abs(math.expm1(day.moves.item(line))), day.habits.usual_move(line))
        for line in lines.tolist()
    }
    ticker = day.quote(int(lines[0]))[0]
    candidates = (
        [cures.cancel(f"prices:{dated}", "wrong date", f"Withdraw the closes of {dated}")] if is_all else []
    )
    candidates += [
        cures.cancel(closure.id, "the market was open", f"Cancel the closure of {closure.country}")
        for closure in day.sessions.closures
        if closure.first <= dated <= closure.last and closure.country in countries
    ]
    candidates += [
        cures.cancel(f"price:{ticker}:{dated}", "wrong date", f"Withdraw the close of {ticker}"),
        cures.record_file("Record them under the right date"),
    ]
    exposure = Exposure(day.date, "price", errors, day.date if dated < day.date else None)
    subject = countries[0] if len(countries) == 1 else ""
    basis = "misdated", dated.isoformat(), len(names)
    return Finding(
        finding_id(dated, subject, basis),
        dated,
        subject,
        "misdated-closes",
        cause,
        tuple(candidates),
        (exposure,),
        about="country" if subject else "market",
        observed=cause,
    )
