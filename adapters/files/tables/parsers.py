"""The parser for each column of a table, by the form of its field."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any

from groundrules.domain.facts import KINDS, UNIVERSES
from groundrules.domain.facts.fields import FIELDS, value_fault
from groundrules.domain.messages import Message, option
from groundrules.domain.wording import CONTROL_CHARACTERS
from ..column_names import FORMS, KEYS, KIND_BY_KEY
from ..formats.grid import Coded
from ..hints import or_use
from ..values.cells import (
    ALWAYS_BLANK,
    Cell,
    CellError,
    as_text,
    is_blank,
    key_of,
    likely_spelling,
    shown,
    shown_list,
)
from ..values.codes import is_currency, parse_country, parse_currency
from ..values.notice_words import LIKELY_KIND_BY_CODE
from ..values.numbers import currency_of, parse_number, sign_of, without_multiple
from ..values.ratios import parse_ratio_or_number
from ..values.units import scaled
from .table import Table

_COUNTS = ("volume", "market_cap", "market_value")
"""Columns whose values may end in K, M or B. Elsewhere that rounding would be too coarse."""
_MISLEADING_KINDS = (
    (r"(?:stock|share|scrip)div", "A dividend paid in shares is a bonus: 5% is new 1, held 20."),
    (r"reverse|consolidat", "A reverse split is a split with new below held: 1-for-10 is new 1, held 10."),
)
_FLAGS = dict.fromkeys(("true", "yes", "y", "t", "1", "x", "wahr", "vrai"), True) | dict.fromkeys(
    ("false", "no", "n", "f", "0", "falsch", "faux"), False
)
_SPOILED_ID = re.compile(r"\d[.,]\d+E\+\d\d|\d{4}-\d\d-\d\d 00:00:00")
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
_UNIVERSE_BY_KEY = {key_of(name): name for name in UNIVERSES}


def _composed(cell: Cell) -> str:
    """One spelling for text that looks the same: an accent joined to its letter, and plain spaces."""
    text = as_text(cell)
    return text if text.isascii() else unicodedata.normalize("NFC", text).replace("\xa0", " ")


@lru_cache(maxsize=1 << 15, typed=True)
def parse_id(cell: Cell) -> str | None:
    """An id as written, or None for a blank. `NA` and `0005` are ids."""
    text = _composed(cell)
    if text.lower() in ALWAYS_BLANK or cell != cell:
        return None
    if text[0] == "'" and text[1:].isdigit():
        # The apostrophe keeps a spreadsheet from dropping leading zeros.
        text = text[1:]
    if _SPOILED_ID.fullmatch(text):
        raise CellError(f"{shown(text)} is an id that a spreadsheet has spoiled. Store the column as text.")
    if fault := value_fault(FIELDS["security"], text):
        raise CellError(fault)
    return text


def warn_of_numeric_ids(table: Table) -> None:
    """Warn of ids that a workbook stores as numbers, and so without any leading zeros."""
    if table.grid.is_sheet and any(not isinstance(cell, str) for cell in table.coded("security").cells):
        table.report.warn("some ids are stored as numbers. If they had leading zeros, store them as text.")


def parse_text(cell: Cell) -> str | None:
    """Text on one line and without control characters, or None for a blank."""
    text = _composed(cell)
    if CONTROL_CHARACTERS.search(text):
        text = " ".join(CONTROL_CHARACTERS.sub(" ", _COLOUR_CODE.sub("", text)).split())
    return None if text.lower() in ALWAYS_BLANK or cell != cell else text


def parse_kind(cell: Cell) -> str:
    """A kind of fact, from its name or from what vendors call it."""
    if kind := KIND_BY_KEY.get(key_of(cell)) or LIKELY_KIND_BY_CODE.get(key_of(cell)):
        return kind
    hint = next((f" {words}" for pattern, words in _MISLEADING_KINDS if re.search(pattern, key_of(cell))), "")
    hint = hint or likely_spelling(as_text(cell), KINDS) or f" The kinds are {', '.join(KINDS)}."
    raise CellError(f"{shown(cell)} is no kind of event.{hint}")


def _parse_kind_in(table: Table, cell: Cell) -> str:
    try:
        return parse_kind(cell)
    except CellError as error:
        if key_of(table.label("kind")) not in KEYS["events"]["type"] or table.options.kind:
            raise
        offer = or_use(option(kind=...), when="if every row is of one kind, which this column only qualifies")
        raise CellError(error.message + offer) from None


def currency_in(cell: Cell) -> str | None:
    """A currency's code, or None for a blank."""
    return None if is_blank(cell) else parse_currency(as_text(cell))


def _parse_flag(cell: Cell) -> bool:
    if (flag := _FLAGS.get(as_text(cell).lower())) is None:
        raise CellError(f"{shown(cell)} is neither true nor false.")
    return flag


def _parse_universes(cell: Cell) -> tuple[str, ...] | None:
    text = as_text(cell).lower()
    if text == "none":
        return ()
    names = [name.strip() for name in re.split("[;,|+]", text) if name.strip()]
    if is_blank(cell) or not names:
        return None
    return tuple(_UNIVERSE_BY_KEY.get(key_of(name), name[:60]) for name in names)


def ignoring(label: str) -> Message:
    """The sentence that offers to do without a column that is not required."""
    return or_use(option(ignore=[label]))


def number_parser(table: Table, position: int, name: str) -> Callable[[Cell], float | None]:
    """A parser for numbers in the unit of its column."""
    factor, mark = table.header.unit_at(position).factor, table.mark

    def parse(cell: Cell) -> float | None:
        if is_blank(cell):
            return None
        digits, power = without_multiple(cell) if name in _COUNTS else (cell, 0)
        number = parse_number(digits, mark, percent=name == "weight")
        return scaled(number, Decimal(10) ** power if power else factor)

    return parse


def marks_of(table: Table, name: str) -> Coded:
    """The currency, or failing that the sign, that each row's money is marked with."""
    return table.coded(name).mapped(partial(mark_of, table, name))


def mark_of(table: Table, name: str, cell: Cell) -> str | None:
    """The currency, or failing that the sign, that one cell or its column's name states."""
    digits, unit = without_multiple(cell)[0], table.header.unit_at(table.header.positions[name])
    return currency_of(digits) or sign_of(digits) or unit.currency


def note_shared_signs(table: Table, marks: Iterable[str | None]) -> None:
    """Say that signs such as `$` were taken to state nothing."""
    if vague := sorted({mark for mark in marks if mark and not is_currency(mark)}):
        table.report.note(f"numbers marked {shown_list(vague)}, taken as in each security's currency")


def _code_parser(table: Table, name: str) -> Callable[[Cell], str]:
    """A column of codes has one width, so a code that is one digit short has lost a leading zero."""

    def digits(cell: Cell) -> str:
        text = re.sub(r"[.,]0{1,2}$", "", as_text(cell))
        # A spreadsheet that takes a code for a number may group its digits.
        return re.sub(r"\D", "", text) if re.fullmatch(r"\d{1,3}(?:[.,'\s]\d{3})+", text) else text

    widths = FIELDS[name].options
    lengths = [len(text) for text in map(digits, table.coded(name).cells) if text.isdigit()]
    longest = max((length for length in lengths if length <= max(widths)), default=0)
    width = min(width for width in widths if width >= longest)

    def parse(cell: Cell) -> str:
        text = digits(cell)
        if not (text.isascii() and text.isdigit()) or len(text) > width:
            raise CellError(f"{shown(cell)} is not a code of {' or '.join(map(str, widths))} digits.")
        if len(text) < width - 1:
            raise CellError(f"{shown(cell)} is too short: this column's codes have {width} digits.")
        return text.zfill(width)

    return parse


def _fraction_parser(table: Table, name: str) -> Callable[[Cell], float]:
    """Under a header such as `Float %`, 55 is a percentage, but values that stay within 1 may not be."""
    plain = partial(parse_number, mark=table.mark, percent=True)
    if (factor := table.header.unit_at(table.header.positions[name]).factor) != 1:
        return lambda cell: plain(cell) if "%" in as_text(cell) else scaled(plain(cell), factor)
    if not table.header.is_percent(name):
        return plain
    label = table.label(name)

    def exceeds_one(cell: Cell) -> bool:
        try:
            return "%" not in as_text(cell) and plain(cell) > 1
        except CellError:
            return False

    is_mapped = key_of(label) in map(key_of, table.options.columns)
    in_percent = any(map(exceeds_one, table.coded(name).cells))

    def parse(cell: Cell) -> float:
        number = plain(cell)
        if "%" in as_text(cell) or number == 0 or (is_mapped and not in_percent):
            return number
        if in_percent:
            return float(Decimal(repr(number)).scaleb(-2))
        raise CellError(
            f"{shown(cell)} under {shown(label)} could be a fraction or a percentage. Add % to each value."
            + or_use(option(columns={label: name}), when="if they are fractions"),
        )

    return parse


def parser_for(table: Table, name: str) -> Callable[[Cell], Any]:
    """The parser for one of a table's columns. It gives None for a blank."""
    match FORMS[name]:
        case "id":
            return parse_id
        case "text":
            return parse_text
        case "universes":
            return _parse_universes
        case "country":
            return partial(_parse_country, table)
        case "date":
            return table.parse_day
        case "choice":
            return partial(_parse_choice, words=FIELDS[name].options)
        case "code":
            return unless_blank(_code_parser(table, name))
        case "fraction":
            return unless_blank(_fraction_parser(table, name))
        case "kind":
            return unless_blank(partial(_parse_kind_in, table))
        case "currency":
            return currency_in
        case "flag":
            return unless_blank(_parse_flag)
    if name in ("new", "ratio", "value", "split"):
        return unless_blank(partial(parse_ratio_or_number, mark=table.mark))
    return number_parser(table, table.header.positions[name], name)


def unless_blank(parse: Callable[[Cell], Any]) -> Callable[[Cell], Any]:
    """A parser that gives None for a blank, and leaves every other cell to `parse`."""
    return lambda cell: None if is_blank(cell) else parse(cell)


def _parse_country(table: Table, cell: Cell) -> str | None:
    try:
        return None if cell != "NA" and is_blank(cell) else parse_country(as_text(cell))
    except CellError:
        if not (table.is_snapshot and table.grid.quirks.layout):
            raise
        # One odd line of a vendor's thousands must not stop the night's work. It is listed as incomplete.
        table.report.warn(f"{shown(cell)} is no country that is known here, so its rows have none.")
        return None


def _parse_choice(cell: Cell, words: tuple[str, ...]) -> str | None:
    """One of the words, however it is spelt. `none` can be one, and is then no blank."""
    word = next((word for word in words if key_of(word) == key_of(cell)), None)
    return word or (None if is_blank(cell) else as_text(cell)[:60].lower())
