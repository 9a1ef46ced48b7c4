"""A verb's arguments, read from its signature and docstring, to make flags, HTTP fields and forms of."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, NamedTuple

# An entry under `Args:` in a docstring. The part in brackets is the placeholder for its value.
_ENTRY = re.compile(r"^    (\w+)(?: \((.+?)\))?: (.+(?:\n        .+)*)", re.MULTILINE)
# Arguments that mean the same in every verb, unless its docstring says otherwise.
_COMMON = """
    at: A date, for its close, or an ISO timestamp (UTC if it has no offset). Default: the latest close.
    by (NAME): The author to record. Default: $GROUNDRULES_BY, else your login.
    correct (REASON): Replace values that are on record, and say why.
    despite (REASON): Go past open findings, and say why. The days are marked as in doubt.
    dry_run: Show what would be published, and record nothing.
    end: The last day.
    entry (ENTRY): The entry's number in the journal.
    event_id (EVENT_ID): A fact's id, or one of `price:TICKER:DATE`, `prices:DATE`, `rate:BASE/QUOTE:DATE`,
        `rates:DATE`, `security:ID`, `withholding:COUNTRY`, `weights:INDEX:DATE`, `field:NAME:DATE` and
        `launch:INDEX`.
    forward (REASON): Let wrong published days stand, and be right from the next day on.
    index (INDEX): The id of an index or a series.
    indices (INDEX): Ids of indices or series. Default: all.
    jobs: Share the work among this many processes. Default: one, with a second for a long job.
    kind (KIND): The kind of fact.
    known_at: Answer as the ledger would have at this timestamp or ledger position.
    reason: Why. It goes on the record.
    restate (REASON): Supersede published days that late or corrected facts change.
    security (SECURITY): A security's id, or its ISIN or other identifier.
    shard (K/N): Take only this stable share of the launches, such as 3/20.
    start: The first day.
    through: Stop after this day. Default: the last day with prices.
"""
OUTSIDE_NAMES = {"start": "from", "end": "to", "as_": "as"}
"""What the other ways in call the arguments whose names Python cannot use."""
# The first pattern that fits an annotation gives the kind of argument, and its usual placeholder.
_KINDS = [
    (r"bool \| None", "switch", ""),
    ("bool", "flag", ""),
    ("int", "whole", "N"),
    ("float", "number", "N"),
    (r"PathLike \| Rulebook", "rulebook", "RULEBOOK"),
    (".*(Path|Source)", "path", "FILE"),
    (r"str \| date", "date", "DATE"),
    ("When|KnownAt", "text", "WHEN"),
    ("", "text", "TEXT"),
]


class Argument(NamedTuple):
    """One argument of a verb, as the ways in need to know it."""

    keyword: str
    name: str
    """What it is called outside Python: `from` for `start`."""
    kind: str
    """One of the kinds in `_KINDS`. A `switch` is a flag that may also be left unsaid."""
    metavar: str
    help: str
    positional: bool
    many: bool
    required: bool
    default: Any


@cache
def arguments_of(verb: Callable[..., Any]) -> list[Argument]:
    """The arguments of a method of `Ledger`, without its callbacks and its `**` keywords."""
    described = {name: rest for name, *rest in _ENTRY.findall(f"{_COMMON}{inspect.getdoc(verb)}")}
    arguments: list[Argument] = []
    for keyword, parameter in list(inspect.signature(verb).parameters.items())[1:]:
        if parameter.kind is parameter.VAR_KEYWORD or re.match("Callable|Progress", parameter.annotation):
            continue
        if keyword == "more":
            # `(finding, *more)` is how Python says "one or more findings".
            plural = f"{arguments[-1].keyword}s"
            arguments[-1] = arguments[-1]._replace(keyword=plural, name=plural, many=True)
            continue
        _, kind, usual = next(each for each in _KINDS if re.match(each[0], parameter.annotation))
        # `python -OO` drops docstrings, and the verbs must still work.
        metavar, words = described.get(keyword, ("", ""))
        many, has_default = (
            parameter.kind is parameter.VAR_POSITIONAL,
            parameter.default is not parameter.empty,
        )
        arguments.append(
            Argument(
                keyword,
                OUTSIDE_NAMES.get(keyword, keyword),
                kind,
                metavar or usual,
                " ".join(words.split()),
                positional=parameter.kind is not parameter.KEYWORD_ONLY,
                many=many,
                required=keyword != "indices" if many else not has_default,
                default=parameter.default if has_default else None,
            )
        )
    return arguments


def remote_arguments(verb: Callable[..., Any], *without: str) -> list[Argument]:
    """The arguments that a request may give, less those named.

    No request may name a path on the server, or start processes there.
    """
    left_out = (*without, "jobs")
    return [each for each in arguments_of(verb) if each.kind != "path" and each.keyword not in left_out]


def call_verb(ledger: Any, verb: Callable[..., Any], terms: Mapping[str, Any], **if_taken: Any) -> Any:
    """Call a method of `Ledger` with all its arguments by keyword, even its `*many`.

    `if_taken` has further arguments, of which it is given those that it has.
    """
    taken = {*inspect.signature(verb).parameters, *(each.keyword for each in arguments_of(verb))}
    keywords = {**terms, **{name: value for name, value in if_taken.items() if name in taken}}
    many = next((keywords.pop(each.keyword, ()) for each in arguments_of(verb) if each.many), ())
    return getattr(ledger, verb.__name__)(*many, **keywords)
