"""Checks on the values that verbs are given."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import Any

from groundrules.domain.errors import InputError
from groundrules.domain.messages import Message, call

PathLike = str | os.PathLike[str]
Source = PathLike | Iterable[Mapping[str, Any]]
"""A file, a folder of files, or one table's rows or frame."""


def checked_text(text: str, what: str = "The reason") -> str:
    """Text that can go on record. `what` names it in a refusal."""
    from groundrules.domain.facts.fields import FIELDS, value_fault

    if not isinstance(text, str) or not text.strip():
        raise InputError(f"{what} cannot be empty.")
    if fault := value_fault(FIELDS["reason"], text):
        raise InputError(f"{what} is refused: {fault}")
    return text.encode(errors="replace").decode()


def optional_text(text: str | None, what: str = "The reason") -> str | None:
    """As `checked_text`, for an argument that may be left out."""
    return None if text is None else checked_text(text, what)


def reason_to_go_past(despite: str | None) -> str | None:
    """The `despite` argument of a verb, checked."""
    return optional_text(despite, "The reason for going past findings")


def checked_date(day: str | date) -> date:
    """A date, from text or from a date or time of Python, pandas or numpy."""
    from groundrules.projections.index_state.moments import parse_date

    return parse_date(day)


def optional_date(day: str | date | None) -> date | None:
    """As `checked_date`, for an argument that may be left out."""
    return None if day is None else checked_date(day)


def period(start: str | date | None, end: str | date | None) -> tuple[date | None, date | None]:
    """The first and last day of a period, which must be in order. Either may be left open."""
    first, last = optional_date(start), optional_date(end)
    if first and last and first > last:
        raise InputError(f"The period starts on {first}, after its end on {last}. Swap the dates.")
    return first, last


def currency_code(text: str) -> str:
    """The ISO code of a currency, read as a file's cell would be."""
    from groundrules.adapters.files.values.codes import parse_currency

    try:
        return parse_currency(text)
    except ValueError as error:
        raise InputError(f"The currency is refused: {error}") from None


def entry_number(entry: int) -> int:
    """A value that could be the number of a journal entry."""
    if isinstance(entry, bool) or not isinstance(entry, int) or not 0 < entry < 2**63:
        raise InputError(
            Message(f"{entry!r:.40} is not an entry's number. For a list of them: ", call("entries"))
        )
    return entry


def folder_named(out: PathLike) -> Path:
    """A folder to write in. An empty name is refused, since it is usually an unset shell variable."""
    if out == "":
        raise InputError("The folder's name is empty. Name one, or give . for the current folder.")
    return Path(out)


def write_unless_other(path: PathLike, text: str, what: str) -> None:
    """Write a file, unless one of another kind has that name: a mistyped name must not destroy a ledger."""
    content, file = text.encode(), Path(path)
    if file.is_file() and file.stat().st_size:
        with file.open("rb") as existing:
            if content.splitlines()[0] not in existing.read(40):
                raise InputError(f"{file} exists and is no {what}, so it is left alone. Name another file.")
    file.write_bytes(content)


def on_or_off(value: bool | str | None, keyword: str) -> bool | None:
    """A switch as a bool. Left as it is, the text "off" would count as true."""
    if value not in (None, True, False, "on", "off"):
        raise InputError(f"{keyword} is True or False, not {value!r:.40}.")
    return None if value is None else value in (True, "on")
