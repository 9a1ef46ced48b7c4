"""From a row to a tick, or to the problem that stands for it. A feed cannot ask, so nothing is guessed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from operator import itemgetter
from typing import Any

from groundrules.domain import index_days
from groundrules.domain.errors import InputError, Place, Problem
from groundrules.domain.exchange_rates import major_unit
from groundrules.domain.real_time.ticks import Tick
from ..files.values.cells import CellError, as_text, is_blank, key_of, shown, tidy
from ..files.values.codes import parse_currency

# Where a table has two of a column's names, the earlier one wins.
_COLUMNS = ("time timestamp datetime", "security ticker symbol", "price last", "base", "quote", "rate")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
# Beyond any real price or rate, and near enough to 1 that no product of them overflows.
_SMALLEST, _LARGEST = 1e-15, 1e15
_NEEDS = "Ticks need time, and either security and price, or base, quote and rate."


class _FaultError(Exception):
    def __init__(self, column: str | None, message: str) -> None:
        self.column, self.message = column, message


@lru_cache(maxsize=256)
def _places(header: tuple[Any, ...]) -> tuple[int, ...]:
    """Where each of `_COLUMNS` is. One that is absent is just past the end."""
    keys = [key_of(str(name)) for name in header]
    places = []
    for names in map(str.split, _COLUMNS):
        name = next((name for name in names if name in keys), None)
        if keys.count(name or "?") > 1:
            raise _FaultError(None, f"there are two columns named {name}. Keep one.")
        places.append(keys.index(name) if name else len(keys))
    return tuple(places)


class TickReader:
    """Reads the rows of one source, numbering them as it goes."""

    def __init__(self, source: str) -> None:
        self.source, self.row = source, 0
        self.width = 0
        self.places: Sequence[int] = ()
        self._pick: Callable[[Sequence[Any]], Any] = tuple
        self._last_time: tuple[object, int] = (object(), 0)

    def problem(self, message: str, column: str | None = None) -> Problem:
        """A fault on the row in hand."""
        return Problem(Place(self.source, self.row, column), message)

    def take_header(self, header: Sequence[Any]) -> None:
        """Find the columns of ticks in a header, or refuse it."""
        self.row += 1
        try:
            places = _places(tuple(header))
        except _FaultError as fault:
            raise InputError([self.problem(fault.message)]) from None
        has = [place < len(header) for place in places]
        if not has[0] or not (all(has[1:3]) or all(has[3:])):
            found = ", ".join(shown(name) for name in header[:8])
            raise InputError([self.problem(f"the columns are {found}. {_NEEDS}")])
        self.width, self.places, self._pick = len(header), places, itemgetter(*places)

    def cells(self, rows: Iterable[list[Any] | str]) -> list[Tick | Problem]:
        """Rows under the header. Text in place of a row says why it could not be split."""
        ticks: list[Tick | Problem] = []
        width, pick, read = self.width, self._pick, self._tick
        for cells in rows:
            self.row += 1
            if isinstance(cells, str):
                ticks.append(self.problem(cells))
                continue
            if len(cells) != width:
                if any(cell != "" for cell in cells[width:]):
                    ticks.append(self.problem(f"it has {len(cells)} cells, and the header has {width}."))
                    continue
                cells = (cells + [""] * width)[:width]
            cells.append("")
            tick = read(*pick(cells))
            if type(tick) is tuple or any(tidy(cell) != "" for cell in cells):
                ticks.append(tick)
        return ticks

    def item(self, item: object) -> Tick | Problem:
        """A mapping, a named tuple, `(time, security, price)` or `(time, base, quote, rate)`."""
        self.row += 1
        if hasattr(item, "_asdict"):
            item = item._asdict()
        if isinstance(item, Mapping):
            try:
                places = _places(tuple(item))
            except _FaultError as fault:
                return self.problem(fault.message)
            return self._tick(*map([*item.values(), ""].__getitem__, places))
        match item:
            case (time, security, price):
                return self._tick(time, security, price, "", "", "")
            case (time, base, quote, rate):
                return self._tick(time, "", "", base, quote, rate)
        return self.problem(f"it is not a row with named fields. {_NEEDS}")

    def _tick(self, time: Any, security: Any, price: Any, base: Any, quote: Any, rate: Any) -> Tick | Problem:
        try:
            if type(time) is not str or time != self._last_time[0]:
                self._last_time = time, _microseconds(time)
            instant = self._last_time[1]
            if base == quote == rate == "" or all(map(_is_empty, (base, quote, rate))):
                return instant, False, _ticker(security), _number(price, "price"), self.row
            if not (_is_empty(security) and _is_empty(price)):
                return self.problem(f"it has parts of both a price and a rate. {_NEEDS}")
            return instant, True, _pair(str(base), str(quote)), _number(rate, "rate"), self.row
        except _FaultError as fault:
            return self.problem(fault.message, fault.column)
        except (TypeError, ValueError, ArithmeticError):
            return self.problem("it holds something that is not text, a number or a time.")


def _is_empty(cell: Any) -> bool:
    return cell is None or cell != cell or is_blank(tidy(cell))


def _microseconds(cell: Any) -> int:
    try:
        time = cell if isinstance(cell, datetime) else datetime.fromisoformat(cell.strip())
        if index_days.EARLIEST.year <= time.year <= index_days.LATEST.year:
            return (time - _EPOCH) // _MICROSECOND
    except (AttributeError, TypeError, ValueError):
        pass
    raise _FaultError(
        "time", f"{shown(cell)} is not an ISO time with its offset, such as 2024-07-09T14:00:45Z."
    )


def _ticker(cell: Any) -> str:
    if type(cell) is str and cell.isalnum():
        return cell
    if isinstance(cell, str) and "\N{REPLACEMENT CHARACTER}" in cell:
        raise _FaultError("security", f"{shown(cell)} is not UTF-8 text. Send the ticks as UTF-8.")
    if isinstance(cell, str | int | float) and cell == cell and (text := as_text(tidy(cell))):
        return text
    raise _FaultError("security", "it names no security.")


def _number(cell: Any, column: str) -> float:
    try:
        number = float(cell)
        if _SMALLEST < number < _LARGEST and ("_" not in cell if type(cell) is str else cell is not True):
            return number
    except (TypeError, ValueError, ArithmeticError):
        pass
    raise _FaultError(column, f"{shown(cell)} is not a plain number above zero, such as 1234.5.")


@lru_cache(maxsize=4096)
def _pair(base: str, quote: str) -> str:
    codes = []
    for column, text in (("base", base), ("quote", quote)):
        try:
            codes.append(parse_currency(text))
        except CellError as error:
            raise _FaultError(column, error.message) from None
    if len({major_unit(code) for code in codes}) == 1:
        raise _FaultError("quote", f"{codes[0]} and {codes[1]} are one currency.")
    return "/".join(codes)
