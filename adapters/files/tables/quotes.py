"""Tables of prices and of rates, long or wide, as columns of numbers."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from decimal import Decimal

import attrs
import numpy as np
from numpy.typing import NDArray

from groundrules.application.journal.batch import Quotes
from groundrules.domain.errors import Place, Problem
from groundrules.domain.messages import Message, option
from groundrules.domain.wording import counted
from ..formats.grid import Coded, Mask
from ..hints import hint, or_use
from ..values.cells import Cell, CellError, as_text, clipped, is_blank, key_of, refuse, shown
from ..values.codes import is_currency, pair_in, parse_currency, parse_pair
from ..values.numbers import currency_of, sign_of
from ..values.units import scaled
from .arrays import NOTHING, Codes, keys, numbers_at, ordinals
from .evidence import with_evidence
from .parsers import currency_in, note_shared_signs, parse_id, unless_blank, warn_of_numeric_ids
from .repeats import without_repeats
from .table import Table

_ECB_COLUMNS = (["USD", "JPY", "BGN"], ["USD", "JPY", "CZK", "DKK"])
"""How the ECB's table of reference rates starts, with the Bulgarian lev and without. It names no base."""
_WORDS_FOR_A_SOUND_RATE = (
    *("spot", "mid", "close", "closing", "fixing", "reference", "official"),
    *("final", "confirmed", "new", "ok"),
)
Groups = tuple[list[str], Codes]
"""The currencies of closes, or the fixings of rates, and each row's place among them."""


def read_quotes(table: Table) -> Iterator[Quotes]:
    """The rows that have a number, once each, in a table for each currency or fixing.

    It gives none once any fault has been found, since the whole table will be refused.
    """
    quotes, (names, codes) = _wide(table) if table.header.wide else _long(table)
    is_prices, blank = table.header.table == "prices", np.isnan(quotes.value)
    if not is_prices:
        _check_own_rates(table, quotes)
    if table.report.faulty_rows:
        return
    table.report.count(count := int(blank.sum()), "cell", f"with no {'close' if is_prices else 'rate'}")
    stated = ~blank & (quotes.day != NOTHING) & (quotes.symbol != NOTHING)
    # A snapshot lists its incomplete rows itself.
    if (skipped := len(stated) - count - int(stated.sum())) and table.header.closes_at is None:
        table.report.warn(f"left out {counted(skipped, 'incomplete row')}.")
    if not is_prices:
        stated &= ~_is_own_rate(quotes)
    for code, name in ((NOTHING, None), *enumerate(names)):
        if (rows := stated & (codes == code) if names else stated).any():
            part = attrs.evolve(quotes, currency=name) if is_prices else attrs.evolve(quotes, fixing=name)
            yield without_repeats(table, part.only(rows))


def _fixing(cell: Cell) -> str | None:
    name = re.sub(r"[\s/_-]+", "-", as_text(cell).strip().lower())
    if not is_blank(cell) and not re.fullmatch(r"(?=.*[a-z])[\w:.-]{1,60}", name):
        raise CellError(f"{shown(cell)} is not the name of a fixing, such as wm-reuters.")
    return None if is_blank(cell) else name


def _pairs(table: Table, needed: Mask) -> tuple[list[str], Codes]:
    if table.has("pair") and not (table.has("base") and table.has("quote")):
        return keys(table, "pair", unless_blank(lambda cell: parse_pair(as_text(cell))), None, needed)
    bases, base = keys(table, "base", currency_in, table.flag("base", parse_currency), needed)
    quotes, quote = keys(table, "quote", currency_in, table.flag("quote", parse_currency), needed)
    codes = np.where((base == NOTHING) | (quote == NOTHING), NOTHING, base * len(quotes) + quote)
    return [f"{one}/{other}" for one in bases for other in quotes], codes.astype(np.int32)


def _long(table: Table) -> tuple[Quotes, Groups]:
    name, positions = table.header.table[:-1], table.header.positions
    value = numbers_at(table, positions[name], name)
    needed = ~np.isnan(value)
    if name == "price":
        warn_of_numeric_ids(table)
        symbols, symbol = keys(table, "security", parse_id, table.flag("security", parse_id), needed)
        groups = _with_signs(table, positions[name], keys(table, "currency", currency_in, None, None))
    else:
        symbols, symbol = _pairs(table, needed)
        groups = keys(table, "fixing", _fixing, table.flag("fixing", _fixing), None)
        value = _for_one_unit(table, value)
        _check_are_spot_rates(table)
    volume = numbers_at(table, positions["volume"], "volume") if table.has("volume") else None
    quotes = Quotes(table.grid.source, symbols, symbol, ordinals(table, needed), value, table.rows, volume)
    return with_evidence(table, quotes) if name == "price" else quotes, groups


def _for_one_unit(table: Table, rates: NDArray[np.float64]) -> NDArray[np.float64]:
    """Central banks quote some currencies by the hundred, and say so in a column."""
    if not table.has("per"):
        return rates
    units = numbers_at(table, table.header.positions["per"], "per")
    table.refuse_rows(units == 0, table.label("per"), "a rate cannot be for 0 units. Mend it.")
    rates = rates.copy()
    for row in np.flatnonzero((units > 0) & (units != 1) & ~np.isnan(rates)).tolist():
        rates[row] = scaled(float(rates[row]), 1 / Decimal(repr(float(units[row]))))
    return rates


def _check_are_spot_rates(table: Table) -> None:
    """Refuse rows whose type or status says that they are no settled spot rate."""
    for name in filter(table.has, ("type", "status")):
        column, label = table.coded(name), table.label(name)
        for cell in column.cells:
            if not is_blank(cell) and key_of(cell) not in _WORDS_FOR_A_SOUND_RATE:
                words = f"{shown(cell)} is not known to mark a final spot rate. Remove the row."
                offer = or_use(option(drop={label: as_text(cell)}), option(ignore=[label]))
                table.refuse_rows(column.holding({as_text(cell)}), label, words + offer)


def _with_signs(table: Table, position: int, currencies: Groups) -> Groups:
    """The rows' currencies, with any that the column's name or a cell's sign states."""
    (names, codes), column = currencies, table.columns[position]
    in_label = table.header.unit_at(position).currency
    whole = in_label if in_label and is_currency(in_label) else None
    cells = column.cells if isinstance(column, Coded) else []
    marked = [
        cell for cell in cells if isinstance(cell, str) and not (cell[:1].isdigit() and cell[-1:].isdigit())
    ]
    note_shared_signs(table, (currency_of(cell) or sign_of(cell) for cell in marked))
    signs = {cell: code for cell in marked if (code := currency_of(cell))}
    if not signs and whole is None:
        return currencies
    names += sorted({*signs.values(), *filter(None, [whole])}.difference(names))
    place_of = {None: NOTHING} | {name: at for at, name in enumerate(names)}
    if isinstance(column, Coded):
        stated = np.array([place_of[signs.get(str(cell), whole)] for cell in cells], np.int32)[column.codes]
    else:
        stated = np.full(len(codes), place_of[whole], np.int32)
    table.refuse_rows(
        (stated != NOTHING) & (codes != NOTHING) & (stated != codes),
        clipped(table.header.labels[position]),
        lambda row: (
            f"it is marked as '{names[stated[row]]}', but the currency is '{names[codes[row]]}'. Mend one."
        ),
    )
    return names, np.where(stated == NOTHING, codes, stated)


def _wide(table: Table) -> tuple[Quotes, Groups]:
    header, symbols, is_prices = table.header, dict[str, int](), table.header.table == "prices"
    name_of = parse_id if is_prices else _pair_namer(table)
    table.report.note(f"a column for each {'security' if is_prices else 'currency'}")
    codes, columns, group_columns = [], [], []
    # Closes are grouped by currency, which their own signs may state. Rates are grouped by fixing.
    names, no_group = keys(
        table, "fixing", _fixing, None if is_prices else table.flag("fixing", _fixing), None
    )
    for position, label in header.wide.items():
        try:
            if (name := name_of(label)) is None:
                raise CellError("it names nothing. Name it, or remove the column.")
        except CellError as error:
            place = Place(table.grid.source, table.grid.number_of(header.index), clipped(label))
            table.report.add(Problem(place, error.message))
            name = label
        codes.append(symbols.setdefault(name, len(symbols)))
        columns.append(numbers_at(table, position, header.table[:-1]))
        group_columns.append(_with_signs(table, position, (names, no_group))[1] if is_prices else no_group)
    values = np.column_stack(columns)
    day = np.repeat(ordinals(table, np.asarray(np.isfinite(values).any(axis=1))), len(codes))
    symbol, row = np.tile(np.array(codes, np.int32), len(table)), np.repeat(table.rows, len(codes))
    groups = names, np.column_stack(group_columns).ravel() if names else no_group
    return Quotes(table.grid.source, list(symbols), symbol, day, values.ravel(), row), groups


def _pair_namer(table: Table) -> Callable[[Cell], str | None]:
    """What turns a wide table's labels into pairs. A lone currency needs a base or a quote beside it."""
    labels = list(table.header.wide.values())
    base, quote = table.flag("base", parse_currency), table.flag("quote", parse_currency)
    place, pairs = Place(table.grid.source), [pair_in(label) for label in labels]
    if all(pairs):
        if base and quote and f"{quote}/{base}" in pairs:
            refuse(place, f"it holds {quote}/{base}, not {base}/{quote}. Give no base and no quote.")
    elif base and quote:
        if len(labels) > 1:
            refuse(place, "its columns are one side of each rate. Give the base or the quote, not both.")
        if is_currency(labels[0]) and labels[0].upper() not in (base, quote):
            refuse(place, f"its column {labels[0]} is neither the base nor the quote. Give only one.")
        table.report.note(f"base {base}, quote {quote}")
    elif base or quote:
        table.report.note(f"base {base}" if base else f"quote {quote}")
    elif "EUR" not in labels and (
        any(labels[: len(start)] == start for start in _ECB_COLUMNS) or place.source.startswith("eurofxref")
    ):
        base = "EUR"
        table.report.note("base EUR, as this is the ECB's table")
    else:
        message = Message(
            "it has a column for each currency, but no base.",
            hint(" If one unit of a currency buys each rate, use ", option(base=...)),
            hint(" If each rate is counted in it, use ", option(quote=...)),
            hint(" If these are tickers, use ", option(table="prices")),
        )
        refuse(place, message)
    table.report.used.update(() if all(pairs) else ("base", "quote"))

    def name_of(label: Cell) -> str | None:
        text = as_text(label)
        return pair_in(text) or f"{base or parse_currency(text)}/{quote or parse_currency(text)}"

    return name_of


def _is_own_rate(quotes: Quotes) -> Mask:
    own: Mask = np.array([*(pair[:3] == pair[4:] for pair in quotes.symbols), False])[quotes.symbol]
    return own


def _check_own_rates(table: Table, quotes: Quotes) -> None:
    """A currency's rate against itself says nothing when it is 1, and is wrong when it is not."""
    wrong = np.flatnonzero(_is_own_rate(quotes) & (np.abs(quotes.value - 1) > 0))
    for index in wrong[:1].tolist():
        code = quotes.symbols[quotes.symbol[index]][:3]
        message = f"one {code} cannot buy {quotes.value[index]} {code}. Check the base and the quote."
        table.report.add(Problem(Place(quotes.source, int(quotes.row[index])), message), len(wrong))
