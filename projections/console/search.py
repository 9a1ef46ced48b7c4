"""Finding a security, an index, a fact or a journal entry from a few typed words."""

from __future__ import annotations

import json
import re

import attrs

from groundrules.domain.facts import KINDS, Fact
from ..read_model.as_known import STANDS, IndexRow, KnownLedger, fact_from_row
from ..read_model.journal import JournalEntry, entries
from ..read_model.securities import about, folded

_MOST_WORDS = 8
_WORDS_OF_A_FACT = "lower(' ' || id || ' ' || kind || ' ' || replace(kind, '_', ' ') || ' ' || date)"
# A page holds them all, for a browser with no scripts. With scripts, the rest are searched for.
_MOST_SUGGESTED = 3000


@attrs.frozen
class FoundSecurity:
    """A security that fits a search."""

    security: str
    name: str | None
    matched: str | None
    """The ticker, identifier or former name that fits, where that is neither its id nor its name."""


Names = dict[str, list[tuple[str, str]]]
"""Each security's names, past and present, with what kind of name each is."""


def names_of_securities(known: KnownLedger) -> Names:
    """The names to search among."""
    return {security: list(known.directory.names_of(security)) for security in known.directory.companies}


def find_securities(names: Names, text: str, most: int) -> list[FoundSecurity]:
    """Exact matches first, then names that start with the text, then those that hold all its words."""
    wanted, words, found = " ".join(_words(text)), _words(text), []
    for security, own in names.items() if words else ():
        fits = [
            (0 if plain == wanted else 1 if plain.startswith(wanted) else 2, order, kind, name)
            for order, (kind, name) in enumerate(own)
            if words[0] in (plain := folded(name)) and all(word in plain for word in words)
        ]
        if fits:
            closeness, _, kind, name = min(fits)
            matched = None if kind in ("id", "name") else f"{kind} {name}"
            row = FoundSecurity(security, dict(own).get("name"), matched)
            found.append((closeness, row))
    return [row for _, row in sorted(found, key=lambda pair: (pair[0], pair[1].security))[:most]]


def find_indices(known: KnownLedger, text: str, most: int) -> list[IndexRow]:
    """The indices whose id or name has a word that starts with each word of the text."""
    words = _words(text)
    return [row for row in known.indices.values() if _holds(f"{row.id} {row.name}", words)][:most]


def find_facts(known: KnownLedger, names: Names, text: str, most: int) -> list[Fact]:
    """The fact with this id, even if cancelled; then the latest in which each word has a match.

    A word may start the id, the kind or the date, or be in any name of the security: `nvidia split 2024`.
    """
    exact = known.query(
        "select kind, fields from facts where id = :id and position <= :known order by position desc limit 1",
        id=text,
    )
    conditions, values = ["id != :id"], {"id": text}
    for number, word in enumerate(_words(text)):
        securities = [found.security for found in find_securities(names, word, len(names))]
        named, more = about(known, securities, f"named{number}")
        conditions.append(f"(instr({_WORDS_OF_A_FACT}, ' ' || :word{number}) or {named})")
        values |= more | {f"word{number}": word}
    rows = known.query(
        f"select kind, fields from facts where {' and '.join(conditions)} and {STANDS} "
        "order by kind in (select value from json_each(:routine)), date desc, id limit :most",
        routine=json.dumps([kind for kind, cls in KINDS.items() if cls.ROUTINE]),
        most=most,
        **values,
    )
    return [fact_from_row(*row) for row in (exact + rows)[:most]]


def find_entries(known: KnownLedger, text: str, most: int) -> list[JournalEntry]:
    """The entry of this number; then the latest whose summary, reason, author or files hold the words."""
    words = [word for word in _words(text) if word != "entry"]
    journal = entries(known)[::-1]
    numbered = [entry for entry in journal if words == [str(entry.entry)]]
    worded = [
        entry
        for entry in journal
        if _holds(
            " ".join((entry.command, entry.summary, entry.reason or "", entry.by, *entry.sources)), words
        )
    ]
    return (numbered or worded)[:most]


def suggestions(known: KnownLedger, what: str) -> list[tuple[str, str]]:
    """The ids and names to offer under a field, of `indices` or of `securities`."""
    if what == "indices":
        return sorted(
            (
                {row.family: "" for row in known.indices.values()}
                | {r.id: r.name for r in known.indices.values()}
            ).items()
        )
    names = known.names()
    return [
        (security, names.get(security, "")) for security in sorted(known.security_ids())[:_MOST_SUGGESTED]
    ]


def _words(text: str) -> list[str]:
    return folded(text).split()[:_MOST_WORDS]


def _holds(text: str, words: list[str]) -> bool:
    """Whether each of the words starts one in the text."""
    return bool(words) and all(re.search(rf"(?<![^\W_]){re.escape(word)}", folded(text)) for word in words)
