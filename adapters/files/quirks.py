"""What a vendor's layout knows of its files that no reading option can say."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import attrs


class UnreadAction(NamedTuple):
    """A row of a vendor's file that tells of an action, but not in terms that can be read."""

    row: int
    security: str
    day: str
    kind: str
    """The likeliest kind of fact."""
    words: str
    """What the file calls it."""


@attrs.define(kw_only=True)
class Quirks:
    """The oddities of one file. A layout states some of them, and its step finds the rest."""

    layout: str = ""
    """The words that name it in a reading."""
    adjusted: bool = False
    """Its closes are back-adjusted."""
    split_adjusted: str = ""
    """A sentence that says when its past closes are adjusted for splits, which no column shows."""
    list_name: str = ""
    """What tells this list of securities from any other: the layout's name, and the fund's."""
    other_rows: Mapping[int, str] = attrs.Factory(dict)
    """The rows that are no ordinary shares, by number, each with what it is instead."""
    absent_columns: Sequence[str] = ()
    """The columns that a user's profile tells those rows by, and that the file lacks."""
    used_columns: Collection[int | None] = ()
    """The positions of the columns that a step has read, to make others of them."""
    unread_actions: list[UnreadAction] = attrs.Factory(list)
    further_payments: Collection[int] = ()
    """The rows whose payment is a second one, though it equals another of the same day."""
    midpoints: bool = False
    """A minus marks a close that is a midpoint, and a volume that is unknown. A close of 0 is none."""
    restated_dividends: bool = False
    """Its dividends are divided by every later split."""
    holdings: bool = False
    """Its shares are what a fund holds."""
    values: Mapping[str, Mapping[str, str]] = attrs.Factory(dict)
    """For a column of ours, the vendor's words and ours."""
    notes: list[str] = attrs.field(factory=list, converter=list)
    """Words to add to the sentence that says how the table was read."""
    warnings: list[str] = attrs.field(factory=list, converter=list)
