"""Closes and facts that were recorded before their security, or its identifiers, were on record."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from typing import Any

import attrs
import numpy as np

from groundrules.domain import index_days
from groundrules.domain.arrays import where
from groundrules.domain.errors import Place, Problem
from groundrules.domain.events.recorded import FactWithdrawn, TickersListed
from groundrules.domain.facts import Security
from groundrules.domain.market.closes import Closes, joined_details, withdrawal_event
from groundrules.domain.messages import Message, option
from groundrules.domain.wording import listed
from groundrules.projections.read_model.directory import Directory
from groundrules.projections.read_model.queries import facts_naming
from groundrules.storage import streams
from ..calculation.inputs import Inputs
from ..journal.batch import Quotes
from ..journal.entry import Entry
from ..journal.quote_tables import STORED_AS
from .names import with_ids
from .remarks import Remarks


def closes_dated(inputs: Inputs, day: date) -> dict[str, float]:
    """The closes that bear one date, by the ticker that they are filed under."""
    tickers = inputs.tickers
    return {
        tickers[number]: price
        for closes in inputs.day(index_days.on_or_after(day)).closes
        if closes.day == day
        for number, price in zip(closes.tickers.tolist(), closes.prices.tolist(), strict=True)
    }


def claim_earlier_input(entry: Entry, directory: Directory, remarks: Remarks) -> list[Quotes]:
    """Give to their securities the facts and closes on record under identifiers that this entry brings.

    The facts are recorded again under ids. The closes are withdrawn, and returned to be recorded again.
    """
    if directory is entry.known.directory:
        return []
    new = directory.holders.keys() - entry.known.directory.holders.keys() - directory.names
    replaced = {event.id for event in entry.events.rows if type(event) is FactWithdrawn} if new else ()
    old = [(Place(f"the fact {f.id}"), f) for _, f in facts_naming(entry.known, new) if f.id not in replaced]
    claimed = set()
    for (_, was), (_, now) in zip(old, with_ids(old, directory, remarks), strict=True):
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


def note_currencies(entry: Entry, unchecked: Mapping[str, str]) -> None:
    """Keep the currency stated for closes that have no security yet, to compare when it comes."""
    stated = entry.inputs.stated_currencies if unchecked else {}
    if new := {name: currency for name, currency in unchecked.items() if stated.get(name) != currency}:
        entry.add(streams.TICKERS, TickersListed(tickers=(), currencies=dict(sorted(new.items()))))


def currency_problems(
    entry: Entry, securities: Sequence[tuple[Place, Security]], given_again: Collection[str]
) -> Iterator[Problem]:
    """New securities whose closes on record were stated in another currency."""
    stated = entry.inputs.stated_currencies if securities else {}
    for place, row in securities if stated else ():
        name, is_new = row.security, row.security not in entry.inputs.securities
        if is_new and stated.get(name) not in (None, row.currency) and name not in given_again:
            yield Problem(
                place._replace(column="currency"),
                Message(
                    f"{name} is priced in {row.currency}, but its closes on record are in {stated[name]}. ",
                    "Undo their file, or record it again together with this one, adding ",
                    option(correct=...),
                    ".",
                ),
            )


def _take_closes(entry: Entry, directory: Directory, names: Collection[str]) -> list[Quotes]:
    """Withdraw the closes under these names that are now somebody's, and give a table for each currency."""
    if not names:
        return []
    tickers, taken = entry.inputs.tickers, []
    wanted = np.array([ticker in names for ticker in tickers], np.bool_)
    passing = {n: tickers[n] for n in where(wanted) if directory.turning_points(tickers[n])}
    for day in entry.inputs.input_days():
        for number, name in passing.items():
            wanted[number] = directory.security_named(name, day, eve_too=False) is not None
        for closes in entry.inputs.day(day).closes:
            if (rows := wanted[closes.tickers]).any():
                entry.add(streams.of_day(day), withdrawal_event(closes.day, closes.tickers[rows]))
                entry.has_input_on(day)
                details = {name: column[rows] for name, column in closes.details().items()}
                volumes = details.pop("volumes", None)
                taken.append(Closes(closes.day, closes.tickers[rows], closes.prices[rows], volumes, details))
    if not taken:
        return []
    numbers, prices = (np.concatenate(column) for column in zip(*(each[1:3] for each in taken), strict=True))
    dates = np.concatenate([np.full(len(each.tickers), each.day.toordinal(), np.int32) for each in taken])
    stored = joined_details(taken)
    columns: dict[str, Any] = {name: stored.get(plural) for name, plural in STORED_AS.items()}
    whole = Quotes(
        "the closes on record", tickers, numbers.astype(np.int32), dates, prices, dates * 0, **columns
    )
    stated = [entry.inputs.stated_currencies.get(ticker) for ticker in tickers]
    return [
        attrs.evolve(whole.only(np.array([each == currency for each in stated])[numbers]), currency=currency)
        for currency in dict.fromkeys(stated)
    ]
