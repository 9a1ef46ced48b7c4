"""Finding the security that a user asks about, and the facts that are about it under any of its tickers."""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Collection
from datetime import date

from groundrules.domain.errors import NotFoundError, nearest
from groundrules.domain.events.recorded import TickersListed
from groundrules.domain.facts import Fact, FieldValues
from groundrules.domain.wording import listed
from groundrules.storage import streams
from .as_known import FactVersion, KnownLedger, fact_from_row
from .directory import AmbiguousNameError, Directory
from .queries import among

# Letters that Unicode does not split into a plain letter and an accent, as a plain keyboard types them.
_PLAIN_LETTERS = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "\u0131": "i", "æ": "ae", "œ": "oe"})


def securities_meant(
    known: KnownLedger, text: str, start: date | None = None, end: date | None = None
) -> list[str]:
    """The security that a user means in a question about a period, or all the lines of a company.

    An id means its own security, unless that ended before the period. A ticker or an identifier means its
    holder at the period's end. Failing those, any name that a security has had will do, in any case and
    without its accents, and so will some whole words of it. Text that fits several companies is refused.
    """
    directory = known.directory
    if text in directory.companies and directory.ended.get(text, date.max) >= (start or date.min):
        return [text]
    if security := directory.lookup(text, end or date.max):
        return [security]
    if lines := directory.lines_of(text):
        return lines
    if _is_used_by_input(known, text):
        return [text]
    spellings = [name for name in directory.names if folded(name) == folded(text)]
    if len(spellings) == 1:
        return securities_meant(known, spellings[0], start, end)
    found = _called(directory, text)
    if len({directory.companies[security] for security in found}) > 1:
        raise _ambiguous(directory, text, found)
    if not found:
        names = [*sorted(directory.names), *directory.holders, *sorted(set(directory.companies.values()))]
        hint = nearest(text, names)
        raise NotFoundError(f"No security, ticker or company {text} is on record{known.then}.{hint}")
    return found


def security_meant(known: KnownLedger, text: str, day: date | None = None) -> str:
    """As `securities_meant`, where only one security will do. With a day, the name is read as on that day."""
    found = securities_meant(known, text, day, day)
    if len(found) > 1:
        raise _ambiguous(known.directory, text, found)
    return found[0]


def folded(text: str) -> str:
    """Text without its case and accents, so that `nestle` finds Nestlé."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_PLAIN_LETTERS))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _called(directory: Directory, text: str) -> list[str]:
    """The securities that have had just this name, or else a name with all of its words."""
    wanted, exact, partly = _words(text), set(), set()
    for security in directory.companies if wanted else ():
        for kind, name in directory.names_of(security):
            if (words := _words(name)) == wanted:
                exact.add(security)
            elif kind.endswith("name") and set(wanted) <= set(words):
                partly.add(security)
    return sorted(exact or partly)


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", folded(text))


def _ambiguous(directory: Directory, text: str, found: list[str]) -> AmbiguousNameError:
    names = [f"{each} ({name})" if (name := directory.value(each, "name")) else each for each in found]
    return AmbiguousNameError(f"{text} fits {len(found):,} securities: {listed(names)}. Name one by its id.")


def _is_used_by_input(known: KnownLedger, name: str) -> bool:
    """Whether a fact or a close was recorded under a name, which need not be any security's."""
    query = "select 1 from facts where (security = :name or counterparty = :name) and position <= :known"
    return bool(known.one(query, name=name)) or name in ticker_list(known)


def ticker_list(known: KnownLedger) -> list[str]:
    """Every ticker that has had a close. Closes name a ticker by its place in this list."""
    listings = (
        envelope for envelope in known.store.read(streams.TICKERS) if envelope.stamp.entry <= known.entry
    )
    events = (envelope.open() for envelope in listings)
    return [ticker for event in events if isinstance(event, TickersListed) for ticker in event.tickers]


def about(known: KnownLedger, securities: Collection[str], key: str = "about") -> tuple[str, dict[str, str]]:
    """An SQL condition on the `facts` table, with its values, for the facts that name these securities.

    The values' names start with `key`. Facts that no longer stand are included.
    """
    directory, wanted = known.directory, set(securities)
    names = {ticker for security in wanted for ticker in directory.tickers_of(security)}
    # Only a name that some rename gives can mean two securities, so only its facts need to be read.
    shared = names & directory.takers.keys()
    rows = known.query(
        "select position, kind, fields from facts "
        f"where (security {among('names')} or counterparty {among('names')}) and position <= :known",
        names=json.dumps(sorted(shared)),
    )
    positions = [
        at for at, *row in rows if not wanted.isdisjoint(directory.securities_of(fact_from_row(*row)))
    ]
    plain = among(f"{key}_ids")
    # A rename's counterparty is its new ticker.
    condition = (
        f"security {plain} or (counterparty {plain} and kind != 'rename') or position {among(f'{key}_at')}"
    )
    return f"({condition})", {
        f"{key}_ids": json.dumps(sorted(names - shared)),
        f"{key}_at": json.dumps(positions),
    }


def facts_of(known: KnownLedger, security: str) -> list[tuple[int, Fact]]:
    """The facts that stand and name a security, under whatever ticker, by day and with their positions."""
    condition, values = about(known, [security])
    return known.facts(condition, **values)


def own_facts(known: KnownLedger, security: str) -> list[tuple[int, Fact]]:
    """As `facts_of`, without those in which the security is only the acquirer or the child."""
    subject_of = known.directory.subject_of
    return [
        (at, f)
        for at, f in facts_of(known, security)
        if (subject_of(f, f.security) or f.security) == security
    ]


def tables_listing(known: KnownLedger, securities: Collection[str]) -> list[FactVersion]:
    """Each recording of a field's values or of an index's weights that has one of these securities in it."""
    directory, wanted = known.directory, set(securities)
    # Looking for the names in the text first saves decoding most tables.
    versions = known.fact_versions(
        "security is null and kind in ('fields', 'weights') "
        "and exists (select 1 from json_each(:names) where instr(fields, json_quote(value)))",
        names=json.dumps([ticker for security in wanted for ticker in directory.tickers_of(security)]),
    )

    def ids_in(fact: Fact) -> Collection[str]:
        return dict(fact.values) if isinstance(fact, FieldValues) else directory.securities_of(fact)

    return [each for each in versions if not wanted.isdisjoint(ids_in(each.fact))]
