"""Closes and facts that were recorded under an identifier before anybody was known to have it."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from groundrules.domain.errors import Place
from groundrules.domain.events.packing import pack
from groundrules.domain.events.recorded import FactWithdrawn, PricesRecorded
from groundrules.domain.market.closes import volumes_of
from groundrules.domain.wording import listed
from groundrules.projections.read_model.directory import Directory
from groundrules.projections.read_model.queries import facts_naming
from groundrules.storage import streams
from ..journal.batch import Quotes
from ..journal.entry import Entry
from .names import with_ids
from .rows import Remarks


def claim_earlier_input(entry: Entry, directory: Directory, remarks: Remarks) -> list[Quotes]:
    """Record such facts again under ids. Such closes are withdrawn, and given back to be recorded again."""
    if directory is entry.known.directory:
        return []
    new = directory.holders.keys() - entry.known.directory.holders.keys() - directory.names
    replaced = {event.id for event in entry.events.rows if type(event) is FactWithdrawn} if new else ()
    old = [(Place(f"the fact {f.id}"), f) for _, f in facts_naming(entry.known, new) if f.id not in replaced]
    claimed = set()
    for (_, was), (_, now) in zip(old, with_ids(old, directory, remarks.problems), strict=True):
        if now != was:
            entry.withdraw(was, "its security is now on record")
            entry.add_fact(now)
            claimed.update(new.intersection(was.securities))
    closes = _take_closes(entry, directory, new.intersection(entry.inputs.tickers if new else ()))
    claimed.update(name for table in closes for name in table.symbols)
    if claimed:
        remarks.warnings.append(
            f"What was on record under {listed(sorted(claimed))} now counts for the securities so identified."
        )
    return closes


def _take_closes(entry: Entry, directory: Directory, names: Collection[str]) -> list[Quotes]:
    tickers, tables = entry.inputs.tickers, []
    wanted = np.array([ticker in names for ticker in tickers], np.bool_)
    for day in entry.inputs.input_days() if names else ():
        for closes in entry.inputs.day(day).closes:
            rows = [
                row
                for row in wanted[closes.tickers].nonzero()[0].tolist()
                if directory.security_named(tickers[closes.tickers[row]], day, eve_too=False)
            ]
            if rows:
                numbers, nothing = closes.tickers[rows], pack(np.full(len(rows), np.nan))
                entry.add(
                    streams.of_day(day), PricesRecorded(day=closes.day, tickers=pack(numbers), prices=nothing)
                )
                entry.has_input_on(day)
                places = np.arange(len(rows), dtype=np.int32)
                dates = np.full_like(places, closes.day.toordinal())
                symbols, volumes = [tickers[number] for number in numbers], volumes_of(closes)[rows]
                tables.append(
                    Quotes(
                        "the closes on record",
                        symbols,
                        places,
                        dates,
                        closes.prices[rows],
                        places * 0,
                        volumes,
                    )
                )
    return tables
