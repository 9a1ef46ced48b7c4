"""A market's week and holidays, from the library, closures on record and the ledger's own closes."""

import random
from datetime import date, timedelta

import pytest

from groundrules.application.checks.evidence.calendars import Calendar
from support.following_cures import follow

MONDAY_TO_FRIDAY, SUNDAY_TO_THURSDAY = (0, 1, 2, 3, 4), (6, 0, 1, 2, 3)


def sessions(first, last, week=MONDAY_TO_FRIDAY, but=()):
    first, last = date.fromisoformat(first), date.fromisoformat(last)
    days = (first + timedelta(days=n) for n in range((last - first).days + 1))
    return [day for day in days if day.weekday() in week and str(day) not in but]


def findings(ledger, country, currency, exchange, days, *facts):
    lines = [
        {"security": f"S{n}", "country": country, "currency": currency, "shares": 10**6, "exchange": exchange}
        for n in range(4)
    ]
    closes = [
        {"date": day, "security": f"S{n}", "price": round(random.Random(f"{n}{day}").gauss(100, 0.7), 2)}
        for day in days
        for n in range(4)
    ]
    ledger.record(lines, closes, *[list(facts)] * bool(facts))
    return [(str(each.date), each.kind) for each in ledger.check(all=True)]


TEL_AVIV = sessions("2025-12-01", "2026-01-01", SUNDAY_TO_THURSDAY)
SOUND = {
    "Dubai's week changes": (
        ("AE", "AED", "XDFM"),
        sessions("2021-12-05", "2021-12-30", SUNDAY_TO_THURSDAY) + sessions("2022-01-03", "2022-01-21"),
    ),
    "Tel Aviv's week changes": (("IL", "ILA", None), TEL_AVIV + sessions("2026-01-05", "2026-02-10")),
    "a session on Diwali": (("IN", "INR", "XNSE"), sessions("2025-10-06", "2025-10-27", but=["2025-10-22"])),
    "a session on a Saturday": (
        ("IN", "INR", "XNSE"),
        [*sessions("2025-01-20", "2025-02-05"), date(2025, 2, 1)],
    ),
    "a year that the exchange's calendar lacks": (
        ("SE", "SEK", "XSTO"),
        sessions("2023-06-07", "2023-06-30", but=["2023-06-23"]),
    ),
    "a year that the library warns of": (("IN", "INR", "XNSE"), sessions("2000-06-05", "2000-06-09")),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", SOUND)
def test_a_markets_real_days_are_no_finding(ledger, case):
    venue, days = SOUND[case]
    assert findings(ledger, *venue, days) == []


def test_the_ledgers_own_fridays_overrule_the_librarys_weekend(ledger):
    days = TEL_AVIV + sessions("2026-01-05", "2026-02-10", but=["2026-02-06"])
    assert findings(ledger, "IL", "ILA", None, days) == [("2026-02-06", "missing-closes")]


@pytest.mark.parametrize("exchange", ["MTAA", "XMIL", "XETR", "ZZZZ", None])
def test_a_closure_covers_its_country_whatever_the_exchange(ledger, exchange):
    closure = {"kind": "market_closure", "country": "IT", "effective": "2021-10-13"}
    days = sessions("2021-10-04", "2021-10-15", but=["2021-10-13"])
    assert findings(ledger, "IT", "EUR", exchange, days, closure) == []


@pytest.mark.parametrize("country", ["ID", "SA"])
def test_a_holiday_that_the_library_only_estimates_is_left_out(country):
    names = Calendar(country).year(2040).holidays.values()
    assert names and not any("Eid" in name for name in names)


def test_a_saturday_in_place_of_a_monday_off_is_offered_the_closure(ledger):
    days = sorted([*sessions("2024-02-05", "2024-02-28", but=["2024-02-19"]), date(2024, 2, 17)])
    assert findings(ledger, "IN", "INR", "XNSE", days) == [("2024-02-17", "misdated-closes")]
    follow(ledger, ledger.check()[0].cures[1])
    assert ledger.check(all=True) == []
