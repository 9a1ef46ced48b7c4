"""Tables of prices and of rates, long or wide, as columns of numbers."""

from __future__ import annotations

from collections.abc import Callable
from datetime import date
from typing import Any, TypeVar

import attrs
import numpy as np
from numpy.typing import NDArray

from groundrules.application.journal.batch import Quotes
from groundrules.domain.errors import Place, Problem
from groundrules.domain.facts.fields import FIELDS, LARGEST_NUMBER, SMALLEST_NUMBER, value_fault
from groundrules.domain.wording import counted
from .. import limits
from ..formats.grid import Column, Floats, Mask
from ..headers.header import PAIR, is_pair
from ..values.cells import Cell, CellError, as_text, clipped, is_blank, refuse, shown
from ..values.codes import parse_currency
from ..values.dates import parse_date
from ..values.numbers import parse_number
from .duplicate_rows import cure_for_clashes
from .parsers import parse_id, warn_of_numeric_ids
from .table import Table

_Parsed = TypeVar("_Parsed")
Codes = NDArray[np.int32]
_NOTHING = -1
_ECB_COLUMNS = (["USD", "JPY", "BGN"], ["USD", "JPY", "CZK", "DKK"])


def read_quotes(table: Table) -> Quotes:
    header = table.header
    is_prices = header.table == "prices"
    numeric = [at for name, at in header.positions.items() if name in ("price", "rate", "volume")]
    table.settle([at for name, at in header.positions.items() if name == "date"], [*numeric, *header.wide])
    _check_not_cut_short(table)
    quotes = _wide(table) if header.wide else _long(table)
    table.raise_problems()
    blank = np.isnan(quotes.value)
    if count := int(blank.sum()):
        table.notes.append(f"{counted(count, 'cell')} with no {'close' if is_prices else 'rate'}")
    stated = ~blank & (quotes.day != _NOTHING) & (quotes.symbol != _NOTHING)
    if skipped := len(stated) - count - int(stated.sum()):
        table.warn(f"left out {counted(skipped, 'incomplete row')}.")
    return _without_repeats(table, _only(quotes, stated))


def _check_not_cut_short(table: Table) -> None:
    """A download that stopped within a line may have stopped within a number."""
    if table.grid.last_widths and len(table) > 1 and table.rows[-1] == table.last_row:
        before, last = table.grid.last_widths
        if last < len(table.header.labels) <= before:
            message = "the file ends in the middle of this row. Fetch it again, or finish the row."
            table.problems.append(Problem(table.place(-1), message))


def _numbers(table: Table, column: Column, label: str, *, zero_allowed: bool = False) -> NDArray[np.float64]:
    """The column's values, with NaN for a blank."""

    def parse(cell: Cell) -> float | None:
        return None if is_blank(cell) else parse_number(cell, table.mark)

    if isinstance(column, Floats):
        values = column.values
        if column.words is not None:
            table.parse(column.words, label, parse)
    else:
        parsed, _ = table.parse(column, label, parse)
        values = np.array(parsed, dtype=np.float64)[column.codes]
    wrong = (values < SMALLEST_NUMBER) | (values > LARGEST_NUMBER)
    if wrong.any():
        hint = "" if zero_allowed else " Leave the cell empty if there is none."
        table.report(
            wrong & (values != 0) if zero_allowed else wrong,
            label,
            lambda index: (
                f"{value_fault(FIELDS['price'], float(values[index]), zero_allowed=zero_allowed)}{hint}"
            ),
        )
    return values


def _keys(
    table: Table, name: str, parser: Callable[[Cell], _Parsed | None], default: _Parsed | None, needed: Mask
) -> tuple[list[_Parsed], Codes]:
    """A column's distinct values, and each row's place among them. A row with a number must have one."""
    column, label = table.coded(name), table.label(name)
    parsed, wrong = table.parse(column, label, parser)
    if default is not None and None in parsed:
        table.notes.append(f"{name} {clipped(str(default))} where none is given")
        parsed = [default if value is None else value for value in parsed]
    places = {
        value: at for at, value in enumerate(dict.fromkeys(each for each in parsed if each is not None))
    }
    codes = column.codes
    if len(places) < len(parsed):
        codes = np.array([_NOTHING if each is None else places[each] for each in parsed], np.int32)[codes]
    if None in parsed and not table.options.skip_incomplete:
        lacking = (codes == _NOTHING) & needed
        flag = "" if name == "pair" else f"--{name} or "
        message = f"the {name} is missing. Fill it in, or pass {flag}--skip-incomplete."
        table.report(lacking if wrong is None else lacking & ~wrong, label, lambda _: message)
    return list(places), codes


def _days(table: Table, needed: Mask) -> Codes:
    def parse(cell: Cell) -> date | None:
        return None if is_blank(cell) else parse_date(cell, table.order)

    days, codes = _keys(table, "date", parse, table.flag_date(), needed)
    return np.array([*(day.toordinal() for day in days), _NOTHING], np.int32)[codes]


def _currency(cell: Cell) -> str | None:
    return None if is_blank(cell) else parse_currency(as_text(cell))


def _pair(cell: Cell) -> str | None:
    if is_blank(cell):
        return None
    if not (match := PAIR.fullmatch(as_text(cell))):
        raise CellError(f"{shown(cell)} is not a pair of currencies, such as EUR/USD.")
    return f"{parse_currency(match[1])}/{parse_currency(match[2])}"


def _pairs(table: Table, needed: Mask) -> tuple[list[str], Codes]:
    positions = table.header.positions
    if "pair" in positions and not {"base", "quote"} <= positions.keys():
        return _keys(table, "pair", _pair, None, needed)
    bases, base = _keys(table, "base", _currency, table.flag("base", parse_currency), needed)
    quotes, quote = _keys(table, "quote", _currency, table.flag("quote", parse_currency), needed)
    codes = np.where((base == _NOTHING) | (quote == _NOTHING), _NOTHING, base * len(quotes) + quote)
    return [f"{one}/{other}" for one in bases for other in quotes], codes.astype(np.int32)


def _long(table: Table) -> Quotes:
    name = "price" if table.header.table == "prices" else "rate"
    value = _numbers(table, table.columns[table.header.positions[name]], table.label(name))
    needed = ~np.isnan(value)
    if name == "price":
        warn_of_numeric_ids(table)
        symbols, symbol = _keys(table, "security", parse_id, table.flag("security", parse_id), needed)
    else:
        symbols, symbol = _pairs(table, needed)
    column = table.column("volume")
    volume = None if column is None else _numbers(table, column, table.label("volume"), zero_allowed=True)
    quotes = Quotes(table.grid.source, symbols, symbol, _days(table, needed), value, table.rows, volume)
    return quotes if name == "price" else _without_own_rates(table, quotes)


def _wide(table: Table) -> Quotes:
    header, symbols = table.header, dict[str, int]()
    name_of = parse_id if header.table == "prices" else _pair_namer(table)
    codes, columns = [], []
    for position in header.wide:
        label = header.labels[position]
        try:
            if (name := name_of(label)) is None:
                raise CellError("it names nothing. Name it, or remove the column.")
        except CellError as error:
            place = Place(table.grid.source, table.grid.number_of(header.index), clipped(label))
            table.problems.append(Problem(place, str(error)))
            name = label
        codes.append(symbols.setdefault(name, len(symbols)))
        columns.append(_numbers(table, table.columns[position], clipped(label)))
    table.notes.insert(0, f"a column for each {'security' if header.table == 'prices' else 'currency'}")
    values = np.column_stack(columns)
    day = np.repeat(_days(table, np.asarray(np.isfinite(values).any(axis=1))), len(codes))
    symbol, row = np.tile(np.array(codes, np.int32), len(table)), np.repeat(table.rows, len(codes))
    quotes = Quotes(table.grid.source, list(symbols), symbol, day, values.ravel(), row)
    return quotes if header.table == "prices" else _without_own_rates(table, quotes)


def _pair_namer(table: Table) -> Callable[[Cell], str | None]:
    labels = [table.header.labels[position] for position in table.header.wide]
    base, quote = table.flag("base", parse_currency), table.flag("quote", parse_currency)
    place = Place(table.grid.source)
    if not all(map(is_pair, labels)):
        as_the_ecb_has_them = any(labels[: len(start)] == start for start in _ECB_COLUMNS)
        if base and quote:
            refuse(place, "its columns are one side of each rate. Pass only one of --base and --quote.")
        if base or quote:
            table.notes.append(f"base {base}" if base else f"quote {quote}")
        elif "EUR" not in labels and (as_the_ecb_has_them or table.grid.source.startswith("eurofxref")):
            base = "EUR"
            table.notes.append("base EUR, as this is the ECB's table")
        else:
            refuse(
                place,
                "it has a column for each currency, but no base. Pass --base EUR if one euro "
                "buys each rate, --quote EUR if each rate is in euros, or --as prices if these are tickers.",
            )

    def name_of(label: Cell) -> str | None:
        if is_pair(as_text(label)):
            return _pair(label)
        code = parse_currency(as_text(label))
        return f"{base}/{code}" if base else f"{code}/{quote}"

    return name_of


def _without_own_rates(table: Table, quotes: Quotes) -> Quotes:
    """A currency's rate against itself says nothing when it is 1, and is wrong when it is not."""
    own = np.array([*(pair[:3] == pair[4:] for pair in quotes.symbols), False])[quotes.symbol]
    for index in np.flatnonzero(own & (np.abs(quotes.value - 1) > 0))[: limits.PROBLEMS].tolist():
        code = quotes.symbols[quotes.symbol[index]][:3]
        message = f"one {code} cannot buy {quotes.value[index]} {code}. Check the base and the quote."
        table.problems.append(Problem(Place(quotes.source, int(quotes.row[index])), message))
    return _rows_of(quotes, ~own) if own.any() else quotes


def _rows_of(quotes: Quotes, keep: Mask) -> Quotes:
    volume = None if quotes.volume is None else quotes.volume[keep]
    columns = quotes.symbol[keep], quotes.day[keep], quotes.value[keep], quotes.row[keep]
    return Quotes(quotes.source, quotes.symbols, *columns, volume)


def _only(quotes: Quotes, keep: Mask) -> Quotes:
    """Those rows, and only the symbols that they use."""
    if not keep.all():
        quotes = _rows_of(quotes, keep)
    used = np.zeros(len(quotes.symbols), dtype=np.bool_)
    used[quotes.symbol] = True
    if used.all():
        return quotes
    symbols = [symbol for symbol, is_used in zip(quotes.symbols, used.tolist(), strict=True) if is_used]
    return attrs.evolve(quotes, symbols=symbols, symbol=(np.cumsum(used, dtype=np.int32) - 1)[quotes.symbol])


def _without_repeats(table: Table, quotes: Quotes) -> Quotes:
    if len(quotes.day) < 2:
        return quotes
    first_day = int(quotes.day.min())
    slots = (int(quotes.day.max()) - first_day + 1) * len(quotes.symbols)
    key: NDArray[Any] = np.subtract(quotes.day, first_day, dtype=np.int32 if slots < 2**31 else np.int64)
    key *= len(quotes.symbols)
    key += quotes.symbol
    if (key[1:] > key[:-1]).all() or np.diff(np.sort(key)).all():
        return quotes
    order = np.argsort(key, kind="stable")
    again = np.flatnonzero(np.diff(key[order]) == 0)
    earlier, later = order[again], order[again + 1]
    differs = quotes.value[earlier] != quotes.value[later]
    if quotes.volume is not None:
        one, other = quotes.volume[earlier], quotes.volume[later]
        differs |= (one != other) & ~(np.isnan(one) & np.isnan(other))
    if differs.any():
        first = np.argsort(later[differs])[: limits.PROBLEMS]
        clashes = zip(earlier[differs][first].tolist(), later[differs][first].tolist(), strict=True)
        _refuse_clashes(table, quotes, list(clashes))
    keep = np.ones(len(key), dtype=np.bool_)
    keep[later] = False
    table.notes.append(f"{counted(len(later), 'repeated row')} left out")
    return _only(quotes, keep)


def _refuse_clashes(table: Table, quotes: Quotes, clashes: list[tuple[int, int]]) -> None:
    cure = cure_for_clashes(table, [(int(quotes.row[one]), int(quotes.row[other])) for one, other in clashes])
    for one, other in clashes:
        values, what = quotes.value, table.header.table[:-1]
        if values[one] == values[other] and quotes.volume is not None:
            values, what = quotes.volume, "volume"
        message = (
            f"{quotes.symbols[quotes.symbol[one]]} on {date.fromordinal(quotes.day[one])} has the {what} "
            f"{values[other]:.15g} here, and {values[one]:.15g} on row {quotes.row[one]}. {cure}"
        )
        table.problems.append(Problem(Place(quotes.source, int(quotes.row[other])), message))
    table.raise_problems()
