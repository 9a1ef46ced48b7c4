"""Says which security on record each row of a snapshot is, by its identifiers and then by its ticker."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

import attrs

from groundrules.domain.facts import IDENTIFIERS
from groundrules.projections.read_model.directory import AmbiguousNameError, Directory
from ...journal.batch import Snapshot, SnapshotRow
from ..remarks import Remarks

_NAMING = tuple(field for field in IDENTIFIERS if field != "exchange")
# How a row can claim to be a security, the strongest first.
_BY_TICKER, _BY_OTHER_TICKER, _BY_IDENTIFIER, _BY_TICKER_AGAINST_IDENTIFIER = range(4)


@attrs.define
class Matches:
    """A snapshot's rows, sorted into those of securities on record and the others."""

    known: dict[str, SnapshotRow] = attrs.Factory(dict)
    """By security."""
    renamed: set[str] = attrs.Factory(set)
    """Those of `known` that only an identifier found, since the row has a new ticker."""
    others: list[SnapshotRow] = attrs.Factory(list)


def rows_of(parts: Sequence[Snapshot], remarks: Remarks) -> list[SnapshotRow]:
    """The rows of one list, which may have come in several files. A ticker that is given twice must agree."""
    rows: dict[object, SnapshotRow] = {}
    # Complete rows go first, and so win over others that claim the same security.
    for row in sorted((row for part in parts for row in part.rows), key=lambda row: bool(row.cause)):
        first = rows.setdefault(row.ticker or row.place, row)
        if not row.cause and first.values != row.values:
            fault = f"{row.ticker} has other figures in {first.place}. Keep one of them."
            remarks.refuse(row.place, "security", fault)
    return list(rows.values())


def match(rows: Sequence[SnapshotRow], directory: Directory, day: date, remarks: Remarks) -> Matches:
    """Give each security at most one row. An identifier outranks a ticker, which may be reused."""
    claims: list[tuple[int, str, int]] = []
    for number, row in enumerate(rows):
        try:
            named = _security_with_ticker(row.ticker, directory, day)
        except AmbiguousNameError as error:
            remarks.refuse(row.place, "security", error.message)
            continue
        identified = _identified_by(row, directory, day) if directory.holders and row.is_share else set()
        if named is not None:
            is_current = directory.value(named, "ticker", day) == row.ticker
            is_sure = named in identified or not _contradicts(row, named, directory, day)
            strength = _BY_TICKER if is_current else _BY_OTHER_TICKER
            claims.append((strength if is_sure else _BY_TICKER_AGAINST_IDENTIFIER, named, number))
        if named not in identified and len(identified) == 1:
            claims.append((_BY_IDENTIFIER, identified.pop(), number))
    matches, taken = Matches(), set()
    for strength, security, number in sorted(claims):
        if security not in matches.known and number not in taken:
            matches.known[security] = rows[number]
            taken.add(number)
            if strength == _BY_IDENTIFIER:
                matches.renamed.add(security)
    matches.others = [row for number, row in enumerate(rows) if number not in taken]
    return matches


def _security_with_ticker(ticker: str, directory: Directory, day: date) -> str | None:
    """A vendor may use a new ticker a little before the rename on record, so that counts too."""
    found = directory.owner_of_closes(ticker, day) or directory.security_named(ticker, day)
    return found or next((security for _, security in directory.takers.get(ticker, ())), None)


def _identified_by(row: SnapshotRow, directory: Directory, day: date) -> set[str]:
    """The securities that have one of the row's identifiers on that day, and have not ended."""
    return {
        security
        for field in _NAMING
        for security, held_as in directory.holders.get(row.values.get(field, ""), ())
        if held_as == field
        and directory.value(security, field, day) == row.values[field]
        and directory.ended.get(security, date.max) > day
    }


def _contradicts(row: SnapshotRow, security: str, directory: Directory, day: date) -> bool:
    """Whether the row states an identifier, and the security has another of that sort."""
    stated = (field for field in _NAMING if field in row.values)
    return any(directory.value(security, field, day) not in (None, row.values[field]) for field in stated)
