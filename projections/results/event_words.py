"""A recorded event's fields, in the words that explanations and the log use."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from groundrules.domain.facts import Fact
from groundrules.domain.facts.pending import PendingAction
from .rows import plain

_NOT_TERMS = ("id", "security", "effective", "announced", "renames")


def stated_fields(event: object) -> dict[str, Any]:
    """The fields that have a value. A rulebook is given by its id."""
    fields = {name: value for name, value in plain(event).items() if value is not None and value != ""}
    return fields | ({"rulebook": fields["rulebook"]["id"]} if "rulebook" in fields else {})


def terms(event: object, *, without: Sequence[str] = ()) -> str:
    """The stated fields as a list such as `amount 0.5, currency USD`."""
    return ", ".join(
        name.replace("_", " ") + ("" if value is True else f" {_term(value)}")
        for name, value in stated_fields(event).items()
        if name not in without and value is not False
    )


def _term(value: Any) -> str:
    if isinstance(value, list):
        return ";".join(map(str, value)) or "none"
    return f"{value:,}".removesuffix(".0") if type(value) in (int, float) else str(value)


def describe(fact: Fact) -> str:
    """A phrase such as `the 4-for-1 split of ACME, effective 2024-06-10`."""
    words, told = fact.title()
    rest = terms(fact, without=(*_NOT_TERMS, *told))
    effective = f"effective {fact.day}" if is_dated(fact) else "with no effective date yet"
    announced = f"announced {fact.announced} and " if fact.announced else ""
    return f"{words}{f' ({rest})' if rest else ''}, {announced}{effective}"


def is_dated(fact: Fact) -> bool:
    """False for a pending action that gives no effective date. Its `day` is then only where it is filed."""
    return fact.effective is not None or not isinstance(fact, PendingAction)
