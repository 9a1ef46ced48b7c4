"""Which of our securities each of their rows is."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import attrs

from groundrules.domain.errors import InputError, Problem
from groundrules.projections.index_state.snapshot import Constituent, IndexSnapshot
from groundrules.projections.read_model.as_known import KnownLedger
from .theirs import Figure, TheirLine

_EXCHANGE = re.compile(r"\.[A-Z]{4}$")
_SAME_PRICE = 0.05
_ADDITIVE = ("shares", "weight", "market_value")


class Matched(NamedTuple):
    held: dict[str, TheirLine]
    """Their rows for our constituents, by our id."""
    others: list[tuple[str, bool, TheirLine]]
    """The rest: a name for each, and whether that is a security on record."""
    added_up: list[str]
    """The securities that had several rows."""


def match(known: KnownLedger, state: IndexSnapshot, lines: Sequence[TheirLine], *, is_fund: bool) -> Matched:
    directory, held = known.directory, {line.security: line for line in state.constituents}
    spellings: dict[str, list[str]] = defaultdict(list)
    for security in held:
        spellings[_bare(directory.value(security, "ticker", state.date) or security)].append(security)

    def quoted_as(name: str) -> str | None:
        # Their tickers are those of the day. Our own files give ids, which differ only after a rename.
        return directory.lookup(name, state.date)

    def our_id(line: TheirLine) -> str | None:
        on_record = [security for name in line.names if (security := quoted_as(name))]
        # Vendors write one ticker as BRK.B, BRK-B, BRK/B or BRKB, and some add its exchange.
        tickers = (*line.names, *(_EXCHANGE.sub("", name) for name in line.names))
        alike = [ids[0] for name in tickers if len(ids := spellings.get(_bare(name), [])) == 1]
        return next(iter([*(each for each in on_record if each in held), *on_record, *alike]), None)

    claims: dict[str, list[TheirLine]] = defaultdict(list)
    matched = Matched({}, [], [])
    for line in lines:
        if ours := our_id(line):
            claims[ours].append(line)
        else:
            matched.others.append((line.names[0], False, line))
    stated = any(line.country for line in lines)
    countries = {name: row.country for name, row in known.securities().items()} if stated else {}
    for security, rows in claims.items():
        own = _the_same_security(rows, countries.get(security), held.get(security))
        matched.others.extend((row.names[0], False, row) for row in rows if row not in own)
        if not own:
            continue
        if len(own) > 1:
            matched.added_up.append(security)
        line = _added_up(security, own, is_fund=is_fund)
        if security in held:
            matched.held[security] = line
        else:
            matched.others.append((security, True, line))
    return matched


def _the_same_security(
    rows: Sequence[TheirLine], country: str | None, ours: Constituent | None
) -> list[TheirLine]:
    """Those of the rows under our ticker that are not another company's, on another exchange."""

    def has_our_price(row: TheirLine) -> bool:
        if ours is None or "price" not in row.figures:
            return False
        prices = ours.price, ours.price * ours.rate
        return any(abs(row.figures["price"].value - price) <= price * _SAME_PRICE for price in prices)

    def is_foreign(row: TheirLine) -> bool:
        return bool(country and row.country and row.country != country)

    if len({row.names for row in rows}) > 1 or any(map(is_foreign, rows)):
        at_home, priced = [row for row in rows if row.country == country], list(filter(has_our_price, rows))
        if best := [row for row in at_home if row in priced] or priced or at_home:
            return best
    return [row for row in rows if not (is_foreign(row) and "price" in row.figures)]


def _bare(ticker: str) -> str:
    return re.sub(r"[\W_]", "", ticker).upper()


def _added_up(security: str, rows: Sequence[TheirLine], *, is_fund: bool) -> TheirLine:
    """A fund may hold one security in several lots. An index lists it once."""
    first = rows[0]
    if len(rows) == 1:
        return first
    if not is_fund:
        words = f"{security} is also in row {first.place.row}. Keep one row for each security."
        raise InputError([Problem(row.place, words) for row in rows[1:]])
    totals = {
        name: Figure(*map(math.fsum, zip(*(row.figures[name] for row in rows), strict=True)))
        for name in _ADDITIVE
        if all(name in row.figures for row in rows)
    }
    return attrs.evolve(first, figures=first.figures | totals)
