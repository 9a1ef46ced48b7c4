"""The parser for each column of a table, by the form of its field."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import Any

from groundrules.domain.errors import nearest
from groundrules.domain.facts import KINDS, UNIVERSES
from groundrules.domain.facts.fields import FIELDS, Field, value_fault
from groundrules.domain.wording import CONTROL_CHARACTERS
from ..column_names import KIND_BY_KEY
from ..headers.header import is_percent_label
from ..values.cells import ALWAYS_BLANK, Cell, CellError, argument, as_text, is_blank, key_of, shown
from ..values.codes import parse_country, parse_currency
from ..values.dates import parse_date
from ..values.numbers import parse_number
from .table import Table

READ_FIELDS = FIELDS | {"market_cap": Field("number", ""), "capping": Field("fraction", "")}
_RATIO = re.compile(r"(.{1,40}?)(?: ?[:/] ?|[ -]?(?:for|to)[ -]?)(.{1,40})", re.IGNORECASE)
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


def parse_id(cell: Cell) -> str | None:
    text = _composed(cell)
    if text.lower() in ALWAYS_BLANK or cell != cell:
        return None
    if _SPOILED_ID.fullmatch(text):
        raise CellError(f"{shown(text)} is an id that a spreadsheet has spoiled. Store the column as text.")
    if fault := value_fault(FIELDS["security"], text):
        raise CellError(fault)
    return text


def warn_of_numeric_ids(table: Table) -> None:
    if table.grid.is_sheet and any(not isinstance(cell, str) for cell in table.coded("security").cells):
        table.warn("some ids are stored as numbers. If they had leading zeros, store them as text.")


def _parse_text(cell: Cell) -> str | None:
    text = _composed(cell)
    if CONTROL_CHARACTERS.search(text):
        text = " ".join(CONTROL_CHARACTERS.sub(" ", _COLOUR_CODE.sub("", text)).split())
    return None if text.lower() in ALWAYS_BLANK or cell != cell else text


def parse_kind(cell: Cell) -> str:
    if kind := KIND_BY_KEY.get(key_of(cell)):
        return kind
    hint = nearest(as_text(cell), KINDS) or f" The kinds are {', '.join(KINDS)}."
    raise CellError(f"{shown(cell)} is no kind of event.{hint}")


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


def _parse_ratio(cell: Cell, mark: str) -> tuple[float, float]:
    text = as_text(cell)
    if re.fullmatch(r"(?:[\d-]{10} )?\d\d:\d\d(?::\d\d)?", text) and (text.count(":") > 1 or text[0] == "0"):
        raise CellError(
            f"{shown(text)} is a ratio that a spreadsheet made a time or date. Type it as 4-for-1."
        )
    if not (match := _RATIO.fullmatch(text)):
        raise CellError(f"{shown(text)} is not a ratio. Write new-for-held, as in 4-for-1 or 4:1.")
    return parse_number(match[1].strip(), mark), parse_number(match[2].strip(), mark)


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
    plain = partial(parse_number, mark=table.mark, percent=True)
    if not is_percent_label(label := table.label(name)):
        return plain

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
            f"{shown(cell)} under {shown(label)} could be a fraction or a percentage. "
            f"Add % to each value, or pass --map {argument(f'{label}={name}')} if they are fractions."
        )

    return parse


def parser_for(table: Table, name: str) -> Callable[[Cell], Any]:
    form = READ_FIELDS[name].form if name in READ_FIELDS else name
    if form in ("id", "text", "universes"):
        return {"id": parse_id, "text": _parse_text, "universes": _parse_universes}[form]
    if form == "country":
        return lambda cell: None if cell != "NA" and is_blank(cell) else parse_country(as_text(cell))
    if form == "choice" and "none" in FIELDS[name].options:
        return lambda cell: None if is_blank(cell) and key_of(cell) != "none" else as_text(cell)[:60].lower()
    parse: Callable[[Cell], Any]
    if form in ("code", "fraction"):
        parse = (_code_parser if form == "code" else _fraction_parser)(table, name)
    elif name == "new":
        parse = partial(_parse_new, mark=table.mark)
    else:
        parsers: dict[str, Callable[[Cell], Any]] = {
            "kind": parse_kind,
            "ratio": partial(_parse_ratio, mark=table.mark),
            "date": partial(parse_date, order=table.order),
            "currency": lambda cell: parse_currency(as_text(cell)),
            "flag": _parse_flag,
            "choice": lambda cell: as_text(cell)[:60].lower(),
        }
        parse = parsers.get(form, partial(parse_number, mark=table.mark))
    return lambda cell: None if is_blank(cell) else parse(cell)


def _parse_new(cell: Cell, mark: str) -> float | tuple[float, float]:
    is_ratio = isinstance(cell, str) and _RATIO.fullmatch(cell)
    return _parse_ratio(cell, mark) if is_ratio else parse_number(cell, mark)
