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

_EXCHANGE = re.compile(r"(?:\.(?![A-E]$)[A-Z]{1,4}|(?: [A-Z]{2})?(?: (?i:equity))?)$")
"""The exchange after a ticker, as in `BP.L`, `BP.XLON` or `BP/ LN Equity`. `.A` to `.E` are share classes."""
_SAME_PRICE = 0.05
"""A judgement: one stock's closes from two sources are within 5%, and a namesake's seldom are."""
_ADDITIVE = ("shares", "weight", "market_value")
_NO_HOLDING = re.compile(
    r"(?:(?:grand|sub|fund|portfolio)\W?)?(?:totals?|sum|summe|gesamt)\b.*|net asset.*|nav|.*\btotal"
    r"|(?:[a-z]{3}[\W_])?cash(?:[\W_].*)?",
    re.IGNORECASE,
)
"""How a holdings file labels a sum of other rows, or the fund's cash."""
_FEWEST_IN_A_SUM, _SAME_SUM = 3, 1e-3
"""Judgements: a row is seldom within a thousandth of the sum of three or more others by chance."""


class Matched(NamedTuple):
    """Their rows, sorted by what each is to us."""

    held: dict[str, TheirLine]
    """Their rows for our constituents, by our id."""
    others: list[tuple[str, bool, TheirLine]]
    """Their other holdings: a name for each, and whether that is a security on record."""
    added_up: list[str]
    """The securities that had several rows."""
    left_out: list[str]
    """The labels of totals and of cash."""


def match(
    known: KnownLedger, state: IndexSnapshot, lines: Sequence[TheirLine], *, by_ticker: bool
) -> Matched:
    """Find our security for each of their rows, by the tickers and identifiers of the day.

    A name may be the id of one security and the ticker of another. `by_ticker` takes it for the second.
    """
    directory, held = known.directory, {line.security: line for line in state.constituents}
    spellings: dict[str, list[str]] = defaultdict(list)
    for security in held:
        spellings[_bare(directory.value(security, "ticker", state.date) or security)].append(security)

    def security_named(name: str) -> str | None:
        holder = directory.owner_of_closes(name, state.date) if by_ticker else None
        return holder or directory.lookup(name, state.date)

    def our_id(line: TheirLine) -> str | None:
        on_record = list(filter(None, map(security_named, line.names)))
        if not on_record and _is_no_holding(line):
            return None
        # Vendors write one ticker as BRK.B, BRK-B, BRK/B or brkb, and some add its exchange.
        names = (*line.names, *map(str.upper, line.names))
        tickers = (*names, *(_EXCHANGE.sub("", name, count=1) for name in names))
        alike = [ids[0] for name in tickers if len(ids := spellings.get(_bare(name), [])) == 1]
        outsiders = (directory.subject(name, state.date) for name in tickers)
        return next(
            filter(None, (*filter(held.__contains__, on_record), *on_record, *alike, *outsiders)), None
        )

    claims: dict[str, list[TheirLine]] = defaultdict(list)
    strangers: dict[tuple[str, ...], list[TheirLine]] = defaultdict(list)
    matched = Matched({}, [], [], [])
    ids = list(map(our_id, lines))
    totals = _totals(lines, ids)
    for place, (line, ours) in enumerate(zip(lines, ids, strict=True)):
        if ours not in held and _is_sold_out(line):
            continue
        if ours:
            claims[ours].append(line)
        elif place in totals or _is_no_holding(line):
            matched.left_out.append(line.names[0])
        else:
            strangers[line.names].append(line)
    matched.others.extend((names[0], False, _added_up(names[0], rows)) for names, rows in strangers.items())
    stated = any(line.country for line in lines)
    countries = {name: row.country for name, row in known.securities().items()} if stated else {}
    for security, rows in claims.items():
        own = _the_same_security(rows, countries.get(security), held.get(security))
        matched.others.extend((row.names[0], False, row) for row in rows if row not in own)
        if not own:
            continue
        if len(own) > 1:
            matched.added_up.append(security)
        line = _added_up(security, own)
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


def _is_no_holding(line: TheirLine) -> bool:
    """Whether a row is a total or cash. A stock called Total has a price, and cash is priced at par."""
    price = line.figures["price"].value if "price" in line.figures else None
    is_cash = line.name is not None and line.name.casefold().startswith("cash") and price in (None, 1, 100)
    # A fund may list its dollars under the ticker USD. A stock with such a ticker is not priced at par.
    is_cash |= line.names[0] == line.currency and price in (None, 1, 100)
    return is_cash or (_NO_HOLDING.fullmatch(line.names[0]) is not None and price in (None, 0, 1, 100))


def _is_sold_out(line: TheirLine) -> bool:
    """Whether a row is of a position that has been closed. A weight of zero may only be rounded."""
    sizes = [line.figures[name].value for name in ("shares", "market_value") if name in line.figures]
    return bool(sizes) and not any(sizes)


def _totals(lines: Sequence[TheirLine], ids: Sequence[str | None]) -> set[int]:
    """The places of the rows that are no security of ours and add up other rows, whatever their labels.

    A subtotal adds up the rows since the last one, and a total adds up all that are no subtotal.
    """
    name = next((each for each in _ADDITIVE[::-1] if any(each in row.figures for row in lines)), "")
    sizes = [row.figures[name].value if name in row.figures else 0.0 for row in lines]
    found: set[int] = set()
    whole, above, section, count = math.fsum(sizes), 0.0, 0.0, 0
    for place, (row, size) in enumerate(zip(lines, sizes, strict=True)):
        sums = [(section, count), (above, place - len(found)), (whole - size, len(lines) - len(found) - 1)]
        is_sum = any(
            n >= _FEWEST_IN_A_SUM and math.isclose(each, size, rel_tol=_SAME_SUM) for each, n in sums
        )
        if size and is_sum and ids[place] is None and "price" not in row.figures:
            found.add(place)
            whole, section, count = whole - size, 0.0, 0
        else:
            above, section, count = above + size, section + size, count + 1
    return found


def _added_up(security: str, rows: Sequence[TheirLine]) -> TheirLine:
    """A fund's lots of one security as one row. An index, whose rows have factors, must list it once."""
    first = rows[0]
    if len(rows) == 1:
        return first
    if not first.figures.keys().isdisjoint(("investability", "capping")):
        words = f"{security} is also in row {first.place.row}. Keep one row for each security."
        raise InputError([Problem(row.place, words) for row in rows[1:]])
    # A figure that some lot lacks has no total, so it is not compared.
    figures = {name: each for name, each in first.figures.items() if all(name in row.figures for row in rows)}
    for name in figures.keys() & _ADDITIVE:
        figures[name] = Figure(*map(math.fsum, zip(*(row.figures[name] for row in rows), strict=True)))
    if figures.keys() >= {"price", "shares"} and figures["shares"].value:
        worth = math.fsum(row.figures["price"].value * row.figures["shares"].value for row in rows)
        figures["price"] = figures["price"]._replace(value=worth / figures["shares"].value)
    return attrs.evolve(first, figures=figures)
