"""Finds closes that are dated on a day when their market was shut, and are no special session."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from datetime import date, timedelta

import attrs
import numpy as np

from groundrules.domain import index_days
from groundrules.domain.arrays import Numbers, where
from groundrules.domain.market.closes import Closes
from groundrules.domain.messages import Cure
from groundrules.domain.wording import counted, listed
from ..evidence import cures
from ..evidence.calendars import calendars_of
from ..evidence.market_day import Detector, MarketDay
from ..evidence.sessions import Venue
from ..findings import Exposure, Finding

_A_WEEK, _A_YEAR = timedelta(days=7), timedelta(days=366)
_UNDER_THE_RIGHT_DATE = cures.record_file("Record the closes under their right dates", "misdated closes")


@attrs.define
class MisdatedCloses(Detector):
    """Exchanges do hold special sessions. Such closes are misdated only if a session nearby lacks its own."""

    KINDS = ("misdated-closes",)
    READS_CLOSES_ONLY = True
    last_dated: date | None = None
    shifted: dict[int, str] = attrs.Factory(dict)
    """For a day of the weekend, the id of the finding that every close is dated a day out."""
    unconfirmed: dict[str, list[Venue]] = attrs.Factory(dict)
    """The findings about holidays' closes that the next session can still answer, with their venues."""

    def look(self, day: MarketDay) -> Iterator[Finding]:
        yield from self._confirm_special_sessions(day)
        for closes, lines in day.counted:
            if not len(lines):
                continue
            dated, before, self.last_dated = closes.day, self.last_dated, closes.day
            if before and dated - before > _A_YEAR:
                yield _after_a_gap(day, dated, lines, before)
            elif shut := _shut(day, dated, lines):
                judge = self._on_a_holiday if dated == day.date else self._on_a_weekend
                yield from judge(day, closes, lines, shut)

    def _confirm_special_sessions(self, day: MarketDay) -> Iterator[Finding]:
        for name, venues in list(self.unconfirmed.items()) if day.is_due else ():
            traded = {day.venues.each[n] for n in where(day.venues.tally(day.closed_today) > 0)}
            if traded.issuperset(venues) and name in day.earlier:
                del self.unconfirmed[name]
                yield attrs.evolve(day.earlier[name], is_answered=True)
            elif not all(day.sessions.why_shut(venue, day.date) for venue in set(venues) - traded):
                del self.unconfirmed[name]

    def _on_a_holiday(
        self, day: MarketDay, closes: Closes, lines: Numbers, shut: dict[int, str]
    ) -> Iterator[Finding]:
        lines = _changed(day, closes, lines, shut)
        if not len(lines := lines[day.moves[lines] != 0]):
            return
        venues = [day.venues.each[number] for number in np.unique(day.venues.of_line[lines])]
        day.sessions.holidays_traded.append(len(venues))
        countries = sorted({calendar.country for venue in venues for calendar in calendars_of(*venue)})
        closures = list(filter(None, (day.sessions.closure(each, day.date) for each in countries)))
        candidates = [
            cures.cancel(each.id, "the market was open", f"Cancel the closure of {each.country}")
            for each in closures
        ]
        why = f"when the market was shut for {next(iter(shut.values()))}. They may be another day's."
        may_be_special = not closures and not any(
            day.sessions.missed(venue, index_days.shift(day.date, -1)) for venue in venues
        )
        if may_be_special:
            why += " If it was a special session, acknowledge this, or wait for the next session's closes."
        finding = _finding(day, day.date, lines, why, [*candidates, _UNDER_THE_RIGHT_DATE])
        if may_be_special:
            self.unconfirmed[finding.id] = venues
        yield finding

    def _on_a_weekend(
        self, day: MarketDay, closes: Closes, lines: Numbers, shut: dict[int, str]
    ) -> Iterator[Finding]:
        """A weekend's closes are in doubt only where the Friday before or the Monday after has none."""
        dated, friday, sessions = closes.day, index_days.shift(day.date, -1), day.sessions
        on_monday, venues = day.venues.tally(day.closed_today), day.venues.each
        no_friday = {number for number in shut if sessions.missed(venues[number], friday)}
        no_monday = {
            number
            for number in shut
            if day.is_due
            and not (on_monday[number] or sessions.why_shut_by_calendar(venues[number], day.date))
        }
        if not len(changed := _changed(day, closes, lines, no_friday | no_monday)):
            return
        is_saturday = dated == friday + timedelta(days=1)
        lacking = day.date if no_monday else friday
        why = f"when the market was shut, and {lacking:%A} has none. A time zone may have moved them."
        if is_saturday and not no_monday:
            yield _finding(day, dated, changed, why, [_as_fridays(day, closes, lines, no_friday)])
        else:
            day.silent |= np.isin(day.venues.of_line, list(no_monday)) & ~day.closed_today
            # An exchange may hold a special session in place of a Monday that it takes off.
            countries = sorted({venues[number].country for number in no_monday})
            candidates = [
                _UNDER_THE_RIGHT_DATE,
                *(cures.record_closure(each, day.date) for each in countries[:3]),
            ]
            yield self._all_shifted(day, dated, _finding(day, dated, changed, why, candidates))

    def _all_shifted(self, day: MarketDay, dated: date, finding: Finding) -> Finding:
        """If every close is a day out, each level until the next weekend is wrong. It is one finding."""
        exposure = attrs.evolve(finding.exposures[0], until=dated + _A_WEEK, is_daily=True)
        earlier = day.earlier.get(self.shifted.get(dated.weekday(), ""))
        if earlier and earlier.last_day >= dated - _A_WEEK:
            cause = f"{earlier.observed} So are those of each {dated:%A} up to {dated}."
            exposure = attrs.evolve(exposure, day=earlier.exposures[0].day)
            finding = attrs.evolve(earlier, cause=cause)
        self.shifted[dated.weekday()] = finding.id
        return attrs.evolve(finding, exposures=(exposure,))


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


def _changed(day: MarketDay, closes: Closes, lines: Numbers, venues: Collection[int]) -> Numbers:
    """These venues' lines that moved. Vendors often fill a holiday with old closes, which does no harm."""
    is_new = closes.prices != day.yesterday.price[lines]
    changed: Numbers = lines[np.isin(day.venues.of_line[lines], list(venues)) & is_new]
    return changed


def _after_a_gap(day: MarketDay, dated: date, lines: Numbers, before: date) -> Finding:
    """A run stops before such a gap by itself, and nothing on its far side can be compared."""
    day.is_due = False
    day.explained.update(lines.tolist())
    why = f"over a year after the last closes, of {before}. The year may be mistyped."
    cure = cures.cancel(f"prices:{dated}", "wrong date", f"Withdraw the closes of {dated}")
    finding = _finding(day, dated, lines, why, [cure, _UNDER_THE_RIGHT_DATE])
    return attrs.evolve(finding, exposures=(), is_notice=True)


def _as_fridays(day: MarketDay, closes: Closes, lines: Numbers, venues: Collection[int]) -> Cure:
    friday, chosen = index_days.shift(day.date, -1), np.isin(day.venues.of_line[lines], list(venues))
    rows = [
        {"date": friday, "security": day.tickers[ticker], "price": price}
        for ticker, price in zip(closes.tickers[chosen].tolist(), closes.prices[chosen].tolist(), strict=True)
    ]
    return cures.record_rows(f"Record the closes of {closes.day} under {friday}", rows)


def _finding(day: MarketDay, dated: date, lines: Numbers, why: str, candidates: list[Cure]) -> Finding:
    countries = sorted({day.market.country_of(line) for line in lines.tolist()})
    names = sorted(map(day.name, lines.tolist()))
    whose = listed(names, 3) if len(names) <= 3 else listed(countries, 6)
    cause = (
        f"{counted(len(names), 'close')} of {whose} {'is' if len(names) == 1 else 'are'} dated {dated:%A} "
        f"{dated}, {why}"
    )
    errors = {day.name(line): day.unknown_error(line) for line in lines.tolist()}
    exposure = Exposure(day.date, "price", errors, day.date if dated < day.date else None)
    subject, basis = countries[0] if len(countries) == 1 else "", ("misdated", dated.isoformat(), len(names))
    return Finding.of(
        dated, subject, "misdated-closes", basis, cause, candidates, exposure, about="country", observed=cause
    )
