"""A recorded event's fields, in the words that explanations and the log use."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from groundrules.domain import facts
from groundrules.domain.events.recorded import Amendment
from .rows import plain

_NOT_TERMS = ("id", "security", "effective", "announced")


def stated_fields(event: object) -> dict[str, Any]:
    """The fields that have a value. A rulebook is given by its id."""
    fields = {name: value for name, value in plain(event).items() if value is not None and value != ""}
    return fields | ({"rulebook": fields["rulebook"]["id"]} if "rulebook" in fields else {})


def terms(event: object, *, without: Sequence[str] = ()) -> str:
    return ", ".join(
        name.replace("_", " ") + ("" if value is True else f" {_term(value)}")
        for name, value in stated_fields(event).items()
        if name not in without and value is not False
    )


def _term(value: Any) -> str:
    if isinstance(value, list):
        return ";".join(map(str, value)) or "none"
    return f"{value:,}".removesuffix(".0") if type(value) in (int, float) else str(value)


def describe(fact: facts.Fact) -> str:
    """A phrase such as `the 4-for-1 split of ACME, effective 2024-06-10`."""
    kind, told = fact.kind.replace("_", " "), list(_NOT_TERMS)
    match fact:
        case facts.Split() | facts.Bonus() | facts.Rights():
            issue = "" if isinstance(fact, facts.Split) else " issue"
            words = f"the {_term(fact.new)}-for-{_term(fact.held)} {kind}{issue} of {fact.security}"
            told += ["new", "held"]
        case facts.SpinOff():
            words = f"the spin-off of {fact.child} from {fact.security}"
            told += ["child"]
        case facts.Merger() if fact.acquirer:
            words = f"the {kind} of {fact.security} into {fact.acquirer}"
            told += ["acquirer"]
        case facts.RuleException():
            subject = f" {fact.security}" if fact.security else ""
            words = f'the exception "{fact.action}{subject}", approved by {fact.approved_by}'
            told += ["action", "approved_by"]
        case Amendment():
            words = f"the amendment of {fact.index}"
            told += ["index"]
        case _:
            words = f"the {kind} of {fact.security}"
    rest = terms(fact, without=told)
    announced = f"announced {fact.announced} and " if fact.announced else ""
    return f"{words}{f' ({rest})' if rest else ''}, {announced}effective {fact.day}"
