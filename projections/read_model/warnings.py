"""Reads the rules' warnings of published days that went out in doubt."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterator
from datetime import date

from groundrules.domain.events.decisions import Warned
from .as_known import STANDS, KnownLedger


def warnings_in_doubt(
    known: KnownLedger, kinds: Collection[str], first: date
) -> Iterator[tuple[str, Warned]]:
    """The warnings of each day from `first` that was published despite a finding of these kinds."""
    days = known.query(
        "select distinct family, date from doubts where date >= :first "
        f"and kind in (select value from json_each(:kinds)) and {STANDS} order by date",
        first=str(first),
        kinds=json.dumps(list(kinds)),
    )
    for family, text in days:
        day = date.fromisoformat(text)
        yield from ((family, each) for each in known.decisions(family, day, day) if isinstance(each, Warned))
