"""Dates as people write them. The order of day and month is settled for a whole table, never for one cell."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from typing import Literal

from groundrules.domain.index_days import EARLIEST, LATEST
from groundrules.domain.messages import option
from ..hints import or_use
from .cells import Cell, CellError, UnsettledError, as_text, shown

Order = Literal["day-first", "month-first", "year-first"]

_MONTH_NAMES = (
    "january januar janvier enero jan janv ene jän",
    "february februar février febrero feb févr",
    "march märz mars marzo mar mär mrz",
    "april avril abril apr avr abr",
    "may mai mayo",
    "june juni juin junio jun",
    "july juli juillet julio jul juil",
    "august août agosto aug ago",
    "september septembre septiembre sep sept",
    "october oktober octobre octubre oct okt",
    "november novembre noviembre nov",
    "december dezember décembre diciembre dec dez déc dic",
)
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_TIME = re.compile(
    r"(?:t|,? +)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_YEAR_FIRST = re.compile(r"(\d{4}) ?[-/.年] ?(\d\d?) ?[-/.月] ?(\d\d?)[.日]?|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)[-/. ] ?(\d\d?)[-/. ] ?(\d{4}|\d\d)")
_DAY, _MONTH = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?P<month>[^\W\d_]{3,10})"
_NAMED = (
    re.compile(rf"{_DAY}[-/. ]*{_MONTH}[-/., ]*(?P<year>\d{{4}}|\d\d)"),
    re.compile(rf"{_MONTH}[-/. ]*{_DAY}[-/., ]+(?P<year>\d{{4}}|\d\d)"),
    re.compile(rf"(?P<year>\d{{4}})[-/. ]*{_MONTH}[-/. ]*{_DAY}"),
)
_SERIAL = re.compile(r"([1-9]\d{4})(?:[.,]\d+)?")
_STORED = re.compile(r"\d{4}-(\d\d)-(\d\d) \d\d:\d\d:\d\d")
"""How a workbook's own dates reach us."""
_SERIAL_EPOCH, _UNIX_EPOCH = date(1899, 12, 30), date(1970, 1, 1)
_DAY_MILLISECONDS = 86_400_000
SERIALS_OF_1904 = timedelta(days=1462)
"""How much later a serial is in a workbook on the 1904 date system."""
_LONGEST = 60
_FIRST_YEAR_OF_LAST_CENTURY = 69
"""As in POSIX, the year 69 is 1969 and the year 68 is 2068."""
_EITHER_ORDER = (option(day_first=True), option(month_first=True))


def parse_date(value: Cell | date, order: Order | None = None) -> date:
    """The date as written, without its time of day. With no `order`, `03/04/2024` is refused."""
    cell = value.isoformat() if isinstance(value, date) else value
    try:
        day = _read(_bare(cell), order, cell)
    except (ValueError, OverflowError):
        how = f" when read {order}" if order and _YEAR_LAST.fullmatch(_bare(cell)) else ""
        raise CellError(f"{shown(cell)} is not a day of the calendar{how}. Check it.") from None
    if not EARLIEST <= day <= LATEST:
        raise CellError(f"{shown(cell)} is not a date from {EARLIEST} to {LATEST}. Check the year.")
    return day


def is_date(cell: Cell) -> bool:
    """Whether it has the shape of a date, even of one that does not exist."""
    try:
        _read(_bare(cell), "day-first", cell)
    except CellError:
        return False
    except (ValueError, OverflowError):
        pass
    return True


def is_serial(cell: Cell) -> bool:
    """Whether it is a date as a spreadsheet counts it, such as 45363."""
    return bool(_SERIAL.fullmatch(_bare(cell)))


def _bare(cell: Cell) -> str:
    if (
        type(cell) is str
        and len(cell) == 10
        and cell[4] == cell[7] == "-"
        and cell.replace("-", "").isdigit()
    ):
        return cell
    text = " ".join(as_text(cell)[:_LONGEST].lower().split()).replace("–", "-")
    return _TIME.sub("", _WEEKDAY.sub("", text))


def _read(text: str, order: Order | None, cell: Cell) -> date:
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in match.groups() if part)
        return date(year, month, day)
    if match := _YEAR_LAST.fullmatch(text):
        first, second = int(match[1]), int(match[2])
        if order is None and first != second and max(first, second) <= 12:
            raise CellError(f"{shown(cell)} could be day-first or month-first. Write it as YYYY-MM-DD.")
        return _in_order(match, order or ("month-first" if second > 12 else "day-first"))
    for pattern in _NAMED:
        if (match := pattern.fullmatch(text)) and match["month"] in _MONTHS:
            swapped = order == "year-first" and pattern is _NAMED[0] and len(match["year"]) == 2
            year_text, day_text = match.group("day", "year") if swapped else match.group("year", "day")
            return date(_year(year_text), _MONTHS[match["month"]], int(day_text))
    if match := _SERIAL.fullmatch(text):
        return _SERIAL_EPOCH + timedelta(days=int(match[1]))
    # pandas writes dates to JSON as milliseconds. Only a midnight says which day is meant.
    if re.fullmatch(r"[0-9]{12,13}", text) and int(text) % _DAY_MILLISECONDS == 0:
        return _UNIX_EPOCH + timedelta(milliseconds=int(text))
    raise CellError(f"{shown(cell)} is not a date. Write it as YYYY-MM-DD.")


def _year(text: str) -> int:
    if len(text) > 2:
        return int(text)
    return int(text) + (1900 if int(text) >= _FIRST_YEAR_OF_LAST_CENTURY else 2000)


def _in_order(match: re.Match[str], order: Order) -> date:
    first, second, third = match.groups()
    if order == "year-first":
        return date(_year(first), int(second), int(third))
    day, month = (first, second) if order == "day-first" else (second, first)
    return date(_year(third), int(month), int(day))


def settle_order(cells: Iterable[Cell]) -> Order | None:
    """The one order that fits all of a table's dates, or nothing if none of them needs an order."""
    found = {cell: match for cell in cells if (match := _YEAR_LAST.fullmatch(_bare(cell)))}
    day_first = [cell for cell, match in found.items() if 12 < int(match[1]) <= 31 and int(match[2]) <= 12]
    month_first = [cell for cell, match in found.items() if 12 < int(match[2]) <= 31 and int(match[1]) <= 12]
    if day_first and month_first:
        raise UnsettledError(
            min(day_first, month_first, key=len)[0],
            f"{shown(day_first[0])} is day-first, but {shown(month_first[0])} is month-first. "
            "Write them all one way." + or_use(*_EITHER_ORDER, when="to list those that do not fit"),
        )
    order: Order = "month-first" if month_first else "day-first"
    if found and _could_be_year_first(list(found.values()), order):
        cell = next(iter(found))
        raise UnsettledError(
            cell,
            f"{shown(cell)} may start with its year. Write it as YYYY-MM-DD."
            + or_use(option(year_first=True), *_EITHER_ORDER),
        )
    if day_first or month_first:
        return order
    for cell, match in found.items():
        if int(match[1]) != int(match[2]) and max(int(match[1]), int(match[2])) <= 12:
            raise UnsettledError(
                cell,
                f"{shown(cell)} could be day-first or month-first. Write it as YYYY-MM-DD."
                + or_use(*_EITHER_ORDER),
            )
    return None


def check_not_half_converted(cells: Sequence[Cell]) -> None:
    """Refuse a sheet's column in which only the dates that fit either order are stored as dates.

    A spreadsheet that is set to month-first stores `04/03/2024` as 3 April, and leaves `25/03/2024` as text.
    """
    stored = [match for cell in cells if (match := _STORED.fullmatch(as_text(cell)))]
    typed = {cell: match for cell in cells if (match := _YEAR_LAST.fullmatch(_bare(cell)))}
    could_be_swapped = all(int(each[2]) <= 12 for each in stored) and any(
        each[1] != each[2] for each in stored
    )
    if typed and could_be_swapped and all(max(int(each[1]), int(each[2])) > 12 for each in typed.values()):
        cell = next(iter(typed))
        raise UnsettledError(
            cell,
            f"{shown(cell)} is text among stored dates, none of them after the 12th, so a spreadsheet may "
            "have swapped their days and months. Check them against their source, and store all as dates.",
        )


def _could_be_year_first(matches: list[re.Match[str]], order: Order) -> bool:
    """`24/03/12` beside `24/03/13` is far likelier two days running than one day in two years."""
    if any(len(part) != 2 for match in matches for part in match.groups()):
        return False
    try:
        as_year_first = [_in_order(match, "year-first") for match in matches]
        as_year_last = [_in_order(match, order) for match in matches]
    except ValueError:
        return False
    no_wider = max(as_year_first) - min(as_year_first) <= max(as_year_last) - min(as_year_last)
    return no_wider and as_year_first != as_year_last
