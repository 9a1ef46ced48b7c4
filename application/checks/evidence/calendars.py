"""Exchanges' holidays, from the `holidays` library. They serve the checks alone, and change no level."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from datetime import date
from functools import lru_cache
from inspect import signature
from typing import TYPE_CHECKING, Any, NamedTuple

from groundrules.domain.exchange_rates import major_unit

if TYPE_CHECKING:
    from holidays import HolidayBase

_MAIN_EXCHANGE = {
    "AE": "XDFM", "AR": "XBUE", "AT": "XWBO", "AU": "XASX", "BE": "XBRU", "BR": "BVMF", "CA": "XTSE",
    "CH": "XSWX", "CN": "XSHG", "CO": "XBOG", "CZ": "XPRA", "DE": "XETR", "DK": "XCSE", "EE": "XTAL",
    "ES": "XMAD", "EU": "XECB", "FI": "XHEL", "FR": "XPAR", "GB": "XLON", "GR": "XATH", "HK": "XHKG",
    "HR": "XZAG", "HU": "XBUD", "ID": "XIDX", "IE": "XDUB", "IN": "XNSE", "IS": "XICE", "IT": "XMIL",
    "JP": "XJPX", "KR": "XKRX", "MX": "XMEX", "MY": "XKLS", "NL": "XAMS", "NO": "XOSL", "NZ": "XNZE",
    "OM": "XMUS", "PH": "XPHS", "PK": "XKAR", "PL": "XWAR", "PT": "XLIS", "QA": "DSMD", "SA": "XSAU",
    "SE": "XSTO", "SG": "XSES", "SI": "XLJU", "TH": "XBKK", "TR": "XIST", "TW": "XTAI", "US": "XNYS",
    "VN": "XSTC", "ZA": "XJSE",
}  # fmt: skip
WEEKEND = "the weekend"
_SAME_DAYS_AS = {"XTKS": "XJPX", "XASE": "XNYS", "ARCX": "XNYS", "BATS": "XNYS", "MTAA": "XMIL"}


_DAYS_OFF = ("public", "de_facto", "bank")
"""The library's categories of a country's holidays on which its exchange may be shut."""
_SATURDAY = 5


class Year(NamedTuple):
    """One year of a calendar."""

    holidays: Mapping[date, str]
    weekends: frozenset[date]
    is_exact: bool
    """Whether it is the exchange's own. A country's holidays can excuse an absence, but accuse no close."""


class Calendar(NamedTuple):
    """The days of a country's exchange or, where the library lacks those, the country's own holidays."""

    country: str
    exchange: str = ""

    def year(self, year: int) -> Year:
        """The holidays and weekends of one year."""
        return _year(self.country, self.exchange or _MAIN_EXCHANGE.get(self.country, ""), year)

    def holiday(self, day: date) -> str | None:
        """Why the market is shut on a day: the holiday's name or the weekend. None if it is open."""
        year = self.year(day.year)
        return year.holidays.get(day) or (WEEKEND if day in year.weekends else None)


def home_of(currency: str) -> str:
    """The country that issues a currency; EU for the euro."""
    return major_unit(currency)[:2]


@lru_cache(maxsize=1024)
def calendars_of(country: str, currency: str, exchange: str = "") -> tuple[Calendar, ...]:
    """The calendars that a line may trade by, the likeliest first.

    With no exchange on record, its currency counts before its country: a Chinese company's dollar line
    usually follows New York.
    """
    own, home = Calendar(country), Calendar(home_of(currency))
    if exchange in _exchanges():
        exchange = _SAME_DAYS_AS.get(exchange, exchange)
        likeliest = country if home.country == "EU" else home.country
        return (
            Calendar(next((c for c, mic in _MAIN_EXCHANGE.items() if mic == exchange), likeliest), exchange),
        )
    if home.country == "EU":
        return (own,) if country in _MAIN_EXCHANGE else (own, home)
    return (own,) if home == own else (home, own)


@lru_cache(maxsize=1)
def _exchanges() -> frozenset[str]:
    from holidays.registry import FINANCIAL

    return frozenset({*_SAME_DAYS_AS, *(code for names in FINANCIAL.values() for code in names[1:])})


@lru_cache(maxsize=256)
def _year(country: str, exchange: str, year: int) -> Year:
    import holidays

    with warnings.catch_warnings():
        # The library warns of years that it covers only in part. What it does know is still of use.
        warnings.simplefilter("ignore")
        if exchange in _exchanges() and (days := _certain(holidays.financial_holidays(exchange), year)):
            return Year(days, _weekends(holidays.financial_holidays(exchange), year), True)
        try:
            supported = holidays.country_holidays(country).supported_categories
        except NotImplementedError:
            return Year({}, _weekends(holidays.HolidayBase(), year), False)
        public = holidays.country_holidays(country)
        days = _certain(public, year, categories=[each for each in _DAYS_OFF if each in supported])
        return Year(days, _weekends(public, year), False)


def _certain(calendar: HolidayBase, year: int, **options: Any) -> dict[date, str]:
    """A year's holidays, without those whose dates the library only estimates. They prove nothing."""
    if "islamic_show_estimated" in signature(type(calendar)).parameters:
        options["islamic_show_estimated"] = True
    days = type(calendar)(years=year, language="en_US", **options)
    return {
        day: names[0]
        for day in days
        if (names := [name for name in days.get_list(day) if "estimated" not in name])
    }


def _weekends(calendar: HolidayBase, year: int) -> frozenset[date]:
    """The library is asked for each day, since a market's week can change within a year."""
    days = map(date.fromordinal, range(date(year, 1, 1).toordinal(), date(year, 12, 31).toordinal() + 1))
    # Some countries' public weekend is one day long, and no exchange opens on Saturdays.
    return frozenset(day for day in days if day.weekday() == _SATURDAY or calendar.is_weekend(day))
