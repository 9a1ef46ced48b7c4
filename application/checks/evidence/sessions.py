"""Which markets had a session on a day, by their calendars and by what the ledger has seen of them."""

from __future__ import annotations

from datetime import date, timedelta
from typing import NamedTuple

import attrs

from groundrules.domain import index_days
from .calendars import WEEKEND, Calendar, calendars_of

_REMEMBERED = timedelta(days=740)
"""Two years of absences are kept, so that a day off that recurs each year can be learnt."""
_A_YEAR = timedelta(days=365)
_FRIDAY = 4
# These are judgements, not measurements.
_WEEKS_FOR_A_HABIT = 3
_HOLIDAYS_TRADED_BY_AN_INVENTED_MARKET = 2
_ABSENCES_THAT_SHOW_OWN_HOLIDAYS = 4


class Venue(NamedTuple):
    """Lines that trade on the same days. `exchange` is empty where none is on record."""

    country: str
    currency: str
    exchange: str

    @property
    def key(self) -> str:
        """Its name in saved scans, whose keys must be text."""
        return "/".join(self)


class Closure(NamedTuple):
    """A `market_closure` fact, from its first day to its last."""

    country: str
    first: date
    last: date
    reason: str
    id: str


@attrs.define
class Sessions:
    """What is known of each venue's days, by its key."""

    closures: list[Closure] = attrs.Factory(list)
    first_seen: dict[str, date] = attrs.Factory(dict)
    absences: dict[str, list[date]] = attrs.Factory(dict)
    """The recent index days on which it had no new close."""
    holidays_kept: int = 0
    """How many times a venue was absent on its holiday."""
    holidays_traded: list[int] = attrs.Factory(list)
    """For each day on which venues traded though their exchanges were shut, how many did."""
    unexplained: int = 0
    """Days on which some venue was absent for no known reason."""

    @property
    def calendars_fit(self) -> bool:
        """False for a market that trades through holiday after holiday, as an invented one does."""
        return (
            len(self.holidays_traded) < _HOLIDAYS_TRADED_BY_AN_INVENTED_MARKET
            or sum(self.holidays_traded) <= self.holidays_kept
        )

    def note_absence(self, venue: Venue, day: date) -> None:
        """Remember that a venue had no new close on an index day."""
        days = self.absences.setdefault(venue.key, [])
        days.append(day)
        if day - days[0] > _REMEMBERED:
            del days[0]

    def why_shut_by_calendar(self, venue: Venue, day: date) -> str | None:
        """The closure on record, holiday or weekend that excuses a venue's absence."""
        calendars = calendars_of(*venue)
        for country in (venue.country, *(calendar.country for calendar in calendars)):
            if closure := self.closure(country, day):
                return closure.reason
        for calendar in calendars:
            name = calendar.holiday(day)
            if name == WEEKEND and self._trades_on_weekday(venue, day):
                continue
            if name and self._follows(venue, calendar, day):
                return name
        return None

    def why_shut(self, venue: Venue, day: date) -> str | None:
        """What excuses a venue's absence: its calendar, or a day off that it takes each week or year."""
        if reason := self.why_shut_by_calendar(venue, day):
            return reason
        absent = set(self.absences.get(venue.key, ()))
        weeks = [day - timedelta(weeks=n) for n in range(1, _WEEKS_FOR_A_HABIT + 1)]
        # Absent on that weekday, but not on every day: a feed that has stopped is no habit.
        if all(each in absent for each in weeks) and sum(each > weeks[0] for each in absent) < 3:
            return f"it does not trade on {day:%A}s"
        is_known = any(calendar.year(day.year).is_exact for calendar in calendars_of(*venue))
        if not (is_known and self.calendars_fit) and any(_same_date(each, day) for each in absent):
            return "it was shut on this date last year"
        return None

    def keeps_own_holidays(self, venue: Venue, day: date) -> bool:
        """Whether a day or two off is the habit of a market that no calendar fits."""
        absent = self.absences.get(venue.key, ())
        is_lasting = index_days.shift(day, -1) in absent and index_days.shift(day, -2) in absent
        has_own_holidays = not self.calendars_fit and self.unexplained >= _ABSENCES_THAT_SHOW_OWN_HOLIDAYS
        return has_own_holidays and not is_lasting

    def why_not_open(self, venue: Venue, day: date) -> str | None:
        """The holiday or closure that makes a venue's closes of a date misdated."""
        reasons: list[str] = []
        for calendar in calendars_of(*venue):
            closure = self.closure(calendar.country, day)
            name = closure.reason if closure else None
            if day.weekday() > _FRIDAY:
                name = name or calendar.holiday(day)
            elif name is None and calendar.year(day.year).is_exact and self.calendars_fit:
                name = calendar.holiday(day)
                if name == WEEKEND and self._trades_on_weekday(venue, day):
                    return None
                if (name or reasons) and not self._follows(venue, calendar, day):
                    continue
            if name is None:
                return None
            reasons.append(name)
        return reasons[0] if reasons else None

    def missed(self, venue: Venue, day: date) -> bool:
        """Whether a venue had no close on an earlier day on which its calendar says that it traded."""
        return day in self.absences.get(venue.key, ()) and not self.why_shut_by_calendar(venue, day)

    def closure(self, country: str, day: date) -> Closure | None:
        """The closure on record that covers a country on a day."""
        return next((c for c in self.closures if c.country == country and c.first <= day <= c.last), None)

    def _trades_on_weekday(self, venue: Venue, day: date) -> bool:
        """Whether the venue had closes on this weekday in most recent weeks. That overrules the library."""
        first, absent = self.first_seen.get(venue.key, day), self.absences.get(venue.key, ())
        weeks = (day - timedelta(weeks=n) for n in range(1, _WEEKS_FOR_A_HABIT + 1))
        traded = [each not in absent for each in weeks if each >= first]
        return sum(traded) * 2 > len(traded)

    def _follows(self, venue: Venue, calendar: Calendar, day: date) -> bool:
        """Whether the venue was absent on most of the calendar's holidays of the past year."""
        since = max(self.first_seen.get(venue.key, day), day - _A_YEAR)
        listed = (each for year in {since.year, day.year} for each in calendar.year(year).holidays)
        holidays = [each for each in listed if since <= each < day and index_days.is_index_day(each)]
        kept = sum(each in self.absences.get(venue.key, ()) for each in holidays)
        return len(holidays) - kept <= kept + 1


def _same_date(earlier: date, day: date) -> bool:
    return (earlier.month, earlier.day) == (day.month, day.day)
