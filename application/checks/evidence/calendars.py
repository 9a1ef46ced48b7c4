"""Exchanges' holidays, from the `holidays` library. They serve the checks alone, and change no level."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from groundrules.domain.exchange_rates import major_unit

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
_SAME_DAYS_AS = {"XTKS": "XJPX", "XASE": "XNYS", "ARCX": "XNYS", "BATS": "XNYS", "MTAA": "XMIL"}


class Year(NamedTuple):
    """One year of a calendar."""

    holidays: Mapping[date, str]
    weekend: frozenset[int]
    is_exact: bool
    """Whether it is the exchange's own. Public holidays can excuse an absence, but accuse no close."""


class Calendar(NamedTuple):
    """The days of a country's exchange; where the library lacks those, its public holidays."""

    country: str
    exchange: str = ""

    def year(self, year: int) -> Year:
        return _year(self.country, self.exchange or _MAIN_EXCHANGE.get(self.country, ""), year)

    def holiday(self, day: date) -> str | None:
        year = self.year(day.year)
        return year.holidays.get(day) or ("the weekend" if day.weekday() in year.weekend else None)


def home_of(currency: str) -> str:
    """The country that issues a currency; EU for the euro."""
    return major_unit(currency)[:2]


@lru_cache(maxsize=1024)
def calendars_of(country: str, currency: str, exchange: str = "") -> tuple[Calendar, ...]:
    """Those that a line may trade by, likeliest first: a Chinese company's dollar line follows New York."""
    own, home = Calendar(country), Calendar(home_of(currency))
    if exchange in _exchanges():
        return (
            Calendar(
                next((c for c, mic in _MAIN_EXCHANGE.items() if mic == exchange), home.country), exchange
            ),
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

    if exchange in _exchanges():
        days = holidays.financial_holidays(
            _SAME_DAYS_AS.get(exchange, exchange), years=year, language="en_US"
        )
        if days:
            return Year(dict(days), frozenset(days.weekend), True)
    try:
        days = holidays.country_holidays(country, years=year, language="en_US")
    except NotImplementedError:
        return Year({}, frozenset((5, 6)), False)
    # Some countries' public weekend is one day long, and no exchange opens on a Saturday.
    return Year(dict(days), frozenset({*days.weekend, 5}), False)
