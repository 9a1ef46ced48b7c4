"""Puts a batch in the ledger's own terms: ids for identifiers, and each close in its security's currency."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Any, NamedTuple, TypeVar

import attrs
import numpy as np
from numpy.typing import NDArray

from groundrules.domain import index_days
from groundrules.domain.arrays import Floats, Numbers
from groundrules.domain.errors import InputError, Place, nearest
from groundrules.domain.exchange_rates import MINOR_UNITS, pair_key, split_pair
from groundrules.domain.facts import Fact
from groundrules.domain.facts.fields import content_id
from groundrules.projections.read_model.directory import AmbiguousNameError, Directory
from ..journal.quote_tables import Quotes, QuoteTables
from .remarks import Remarks

_Value = TypeVar("_Value")


def plain(name: object) -> str:
    """A name without its case, spaces or punctuation."""
    return "".join(filter(str.isalnum, str(name).casefold()))


def not_on_record(name: str, directory: Directory) -> str:
    """The refusal of a name that is no security's, with what was probably meant."""
    hint = directory.hint(name) or nearest(name, [*directory.names, *directory.holders])
    return f"{name} is not a security on record.{hint or ' Record it first.'}"


def names_in(fact: Fact) -> list[tuple[str, str]]:
    """Each field that names a security, with the name."""
    return [
        (field, name) for field in ("security", fact.COUNTERPARTY) if field and (name := getattr(fact, field))
    ]


def with_ids(
    rows: Sequence[tuple[Place, Fact]], directory: Directory, remarks: Remarks
) -> list[tuple[Place, Fact]]:
    """The facts, naming by id each security that the rules would not find under the name given."""
    plain = directory.companies.keys() - directory.holders.keys()
    return [
        row
        if row[1].security in plain and row[1].COUNTERPARTY is None
        else (row[0], _with_ids(*row, directory, remarks))
        for row in rows
    ]


def _with_ids(place: Place, fact: Fact, directory: Directory, remarks: Remarks) -> Fact:
    ids = {}
    for field, name in names_in(fact):
        try:
            security = directory.security_named_in(fact, name)
        except AmbiguousNameError as error:
            remarks.refuse(place, field, error.message)
            continue
        if security is None or security == directory.subject_of(fact, name):
            continue
        if (heir := directory.subject_of(fact, security)) != security:
            words = f"{name} is {security}, which has ended, and whose ticker {heir} has taken."
            remarks.refuse(place, field, f"{words} Check the date.")
        ids[field] = security
    if not ids:
        return fact
    named = attrs.evolve(fact, **ids)  # type: ignore[arg-type]
    for column, words in named.contradictions():
        remarks.refuse(place, column, words)
    return attrs.evolve(named, id=content_id(named)) if fact.id == content_id(fact) else named


def by_security(
    rows: Iterable[tuple[Place, str, date, str, _Value]], column: str, directory: Directory, remarks: Remarks
) -> tuple[dict[tuple[str, date], dict[str, tuple[Place, _Value]]], list[tuple[Place, str]]]:
    """Gather weights or field values, whose rows each give an index or field, a date, a name and a value.

    Gives each security's value by index or field and date, and then the names that are no security's.
    Those have their values too, as they are written. Two values for one security are refused. So is the id
    of one security that is now another's ticker, unless a row for that other shows that the table uses ids.
    """
    tables: dict[tuple[str, date], dict[str, tuple[Place, _Value]]] = defaultdict(dict)
    strangers, reused = [], []
    for place, subject, day, name, value in rows:
        try:
            security = directory.security_named(name, day)
        except AmbiguousNameError as error:
            remarks.refuse(place, "security", error.message)
            continue
        if security is None:
            strangers.append((place, security := name))
        taker = directory.owner_of_closes(name, day) or name
        if security == name != taker and directory.ended.get(taker, date.max) > day:
            reused.append((place, tables[subject, day], directory.value(name, "ticker", day), name, taker))
        first_place, first = tables[subject, day].setdefault(security, (place, value))
        if first != value:
            words = f"{security} has another {column} of {subject} for {day} in {first_place}."
            remarks.refuse(place, column, f"{words} Keep one of them.")
    for place, table, ticker, name, taker in reused:
        if taker not in table:
            words = f"{name} is the id of one security, and now the ticker of {taker}. Write {taker} for that"
            remarks.refuse(place, "security", f"{words}, or {ticker} for the first.")
    return dict(sorted(tables.items())), strangers


class _Filing(NamedTuple):
    """Where the closes given under one name go on some day, and how their prices convert."""

    ticker: str
    multiply: int = 1
    divide: int = 1
    fault: tuple[str, str] | None = None
    """The column at fault, and what is wrong."""


@attrs.define
class CloseFiler:
    """Files closes under the ticker that their security has on each date, and in its currency."""

    directory: Directory
    remarks: Remarks
    unchecked: dict[str, str] = attrs.Factory(dict)
    """Each stated currency that could not be compared with a security's, by name."""
    tickers_for: dict[str, set[str]] = attrs.Factory(dict)
    """The tickers that each identifier's closes went to."""
    _refused: set[tuple[str, str]] = attrs.Factory(set)

    def filed(self, tables: QuoteTables) -> QuoteTables:
        """The tables as they are to be recorded. A close that cannot be filed is noted as a problem."""
        holders = self.directory.holders
        names = {spelling for name in tables.symbols for spelling in (name, name.upper())} if holders else ()
        if tables.states_currency or not holders.keys().isdisjoint(names):
            return QuoteTables(map(self._filed, tables))
        return tables

    def _filed(self, table: Quotes) -> Quotes:
        holders = self.directory.holders
        to_look_up = [
            number
            for number, name in enumerate(table.symbols)
            if table.currency or (holders and (name in holders or name.upper() in holders))
        ]
        if not to_look_up:
            return table
        filings, of_row = [_Filing(name) for name in table.symbols], table.symbol.copy()
        first, last = (
            index_days.on_or_after(date.fromordinal(d)) for d in (table.day.min(), table.day.max())
        )
        for number in to_look_up:
            name = table.symbols[number]
            filings[number] = latest = self._filing(name, table.currency, first)
            for day in (day for day in self.directory.turning_points(name) if first < day <= last):
                if (filing := self._filing(name, table.currency, index_days.on_or_after(day))) != latest:
                    # A weekend's close counts for the index day after it.
                    eve = index_days.shift(index_days.on_or_after(day), -1).toordinal()
                    of_row[(table.symbol == number) & (table.day > eve)] = len(filings)
                    filings.append(latest := filing)
        return self._refiled(table, filings, of_row)

    def _refiled(self, table: Quotes, filings: Sequence[_Filing], of_row: NDArray[np.int32]) -> Quotes:
        used = np.bincount(of_row, minlength=len(filings)).nonzero()[0].tolist()
        numbers: dict[str, int] = {}
        number_of = np.zeros(len(filings), np.int32)
        for each in used:
            number_of[each] = numbers.setdefault(filings[each].ticker, len(numbers))
            if (fault := filings[each].fault) and len(self.remarks.problems) <= InputError.MOST_SHOWN:
                self._refuse(table, (of_row == each).nonzero()[0], *fault)
        prices: dict[str, Any] = {"value": table.value, **table.details()}
        prices.pop("volume", None)
        if any(filings[each].multiply != filings[each].divide for each in used):
            multiply, divide = np.array([filing[1:3] for filing in filings], np.float64)[of_row].T
            for name, column in prices.items():
                prices[name] = np.where(multiply == divide, column, _as_typed(column * multiply / divide))
        return attrs.evolve(table, symbols=list(numbers), symbol=number_of[of_row], **prices)

    def _refuse(self, table: Quotes, rows: Numbers, column: str, words: str) -> None:
        name = table.symbols[table.symbol[rows[0]]]
        if (name, column) not in self._refused:
            self._refused.add((name, column))
            more = f" ({len(rows):,} rows.)" if len(rows) > 1 else ""
            self.remarks.refuse(Place(table.source, int(table.row[rows[0]])), column, words + more)

    def _filing(self, name: str, stated: str | None, day: date) -> _Filing:
        """Where the closes under a name go on one index day, given the currency that their file states."""
        directory, ticker = self.directory, name
        security = directory.owner_of_closes(name, day)
        try:
            named = directory.security_named(name, day, eve_too=False)
        except AmbiguousNameError as error:
            return _Filing(name, fault=("security", error.message))
        if named is not None and named != directory.subject(name, day):
            security, ticker = named, directory.value(named, "ticker", day) or named
            self.tickers_for.setdefault(name, set()).add(ticker)
            if (taker := directory.owner_of_closes(ticker, day)) != named:
                words = f"{name} is {named}, whose ticker {taker} has taken. Record a rename of {named}."
                return _Filing(name, fault=("security", words))
        own = security and directory.value(security, "currency", day)
        if stated is not None and own is None:
            self.unchecked[name] = stated
        if stated is None or own is None or stated == own:
            return _Filing(ticker)
        (major, parts), (own_major, own_parts) = (MINOR_UNITS.get(code, (code, 1)) for code in (stated, own))
        if major == own_major:
            return _Filing(ticker, own_parts, parts)
        words = (
            f"The close of {name} is in {stated}, but {security} is priced in {own}. "
            f"Give its close in {own}, or record its redenomination, or correct its row."
        )
        return _Filing(name, fault=("currency", words))


def _as_typed(values: Floats) -> Floats:
    """Converted prices without the conversion's noise, so that 8.15 pounds are exactly 815 pence."""
    rounded = np.round(values, 9)
    return np.where(np.abs(rounded - values) <= 2 * np.spacing(values), rounded, values)


def rates_by_key(tables: QuoteTables) -> Iterator[Quotes]:
    """The tables of rates, with each one's fixing as part of its pairs."""
    for table in tables:
        keys = [
            pair_key(*split_pair(pair)[:2], table.fixing) if table.fixing else pair for pair in table.symbols
        ]
        yield attrs.evolve(table, symbols=keys)
