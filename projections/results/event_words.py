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


def terms(event: object, *, without: Sequence[str] = (), only: Sequence[str] = ()) -> str:
    """The stated fields as a list such as `amount 0.5, currency USD`."""
    return ", ".join(
        name.replace("_", " ") + ("" if value is True else f" {_term(value)}")
        for name, value in stated_fields(event).items()
        if name not in without and (name in only or not only) and value is not False
    )


def _term(value: Any, separator: str = ";") -> str:
    if isinstance(value, list):
        # An item may be a pair, such as a security and its weight.
        return separator.join(_term(item, " ") for item in value) or "none"
    return f"{value:,}".removesuffix(".0") if type(value) in (int, float) else str(value)


def describe(fact: Fact, *, with_id: bool = False) -> str:
    """A fact as the end of a sentence: `the deletion of CORK, effective 2024-01-10: it leaves ...`.

    What it does is left out where its title says that already, as `the 4-for-1 split of ACME` does.
    """
    title, told = fact.title()
    effective = f"effective {fact.day}" if is_dated(fact) else "with no effective date yet"
    announced = f"announced {fact.announced} and " if fact.announced else ""
    words = f"{title}, {announced}{effective}" + f" (id {fact.id})" * with_id
    has_more = not told or terms(fact, without=(*_NOT_TERMS, *told))
    return f"{words}: {fact.terms()}" if has_more else words


def is_dated(fact: Fact) -> bool:
    """False for a pending action that gives no effective date. Its `day` is then only where it is filed."""
    return fact.effective is not None or not isinstance(fact, PendingAction)
