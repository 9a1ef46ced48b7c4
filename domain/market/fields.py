"""The latest values of the fields that users record, such as a score."""

from __future__ import annotations

from datetime import date
from typing import NamedTuple

import attrs


class FieldValue(NamedTuple):
    """One security's value of a field, with its date and the id of the fact that stated it."""

    value: float | str
    dated: date
    fact: str


@attrs.define
class Field:
    """One field's values, and how regularly they have arrived."""

    values: dict[str, FieldValue] = attrs.Factory(dict)
    """By security id, and not by line, since a value may come before its security is on record."""
    latest: date | None = None
    dates: int = 0
    """The number of different dates that have had any value."""
    longest_gap_days: int = 0

    def note_date(self, dated: date) -> None:
        """Note that values of this date have arrived. Dates come oldest first."""
        if dated != self.latest:
            self.longest_gap_days = max(self.longest_gap_days, (dated - (self.latest or dated)).days)
            self.latest, self.dates = dated, self.dates + 1
