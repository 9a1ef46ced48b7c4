"""Numbers, dates, names and ranges, as a scenario writes them."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator
from datetime import date
from fractions import Fraction
from functools import lru_cache
from typing import Any

from groundrules.domain import index_days
from groundrules.domain.errors import InputError, nearest
from groundrules.domain.facts.fields import FIELDS, value_fault
from ..files.values.cells import shown
from ..files.values.codes import parse_country, parse_currency
from .nodes import Node

MOST_NAMES = 20_000
_NUMBER = re.compile(r"(-?[0-9][0-9_]{0,30}(?:\.([0-9]{1,30}))?)(?:[eE]([+-]?[0-9]{1,2}))? ?(%|k|m|bn|)")
_POWERS_OF_TEN = {"": 0, "%": -2, "k": 3, "m": 6, "bn": 9}
_NUMBERED = re.compile(r"(.*?)([0-9]{1,9})")
_PARSERS: dict[str, Callable[[str], str]] = {"country": parse_country, "currency": parse_currency}
_FLAGS = {"true": True, "yes": True, "false": False, "no": False}


def number_and_step(node: Node) -> tuple[Fraction, Fraction]:
    """A number, and the value of its last digit. A quotient such as 2/3 has no last digit."""
    text = node.text()
    above, slash, below = text.partition("/")
    first, second = _parsed(above.strip()), _parsed(below.strip() if slash else "1")
    if first is None or second is None:
        node.refuse(f"{shown(text)} is not a number. Write 1250.5, 15%, 2.5bn, 40m or 2/3.")
    if not second[0]:
        node.refuse("it divides by zero.")
    return (first[0] / second[0], Fraction(0)) if slash else first


@lru_cache(maxsize=256)
def _parsed(text: str) -> tuple[Fraction, Fraction] | None:
    if (match := _NUMBER.fullmatch(text)) is None:
        return None
    digits, decimals, exponent, unit = match.groups()
    scale = Fraction(10) ** (int(exponent or 0) + _POWERS_OF_TEN[unit])
    return Fraction(digits.replace("_", "")) * scale, scale / 10 ** len(decimals or "")


def number(node: Node) -> float:
    """A number, which may be written as `15%`, `2.5bn` or `2/3`."""
    return float(number_and_step(node)[0])


def number_or_text(node: Node) -> float | str | None:
    """The value of a user's field: a number if it reads as one, None for `none`, or else the text."""
    if node.is_none:
        return None
    parts = node.text().split("/", 1)
    # As in a file, a code such as 0500 stays text.
    is_number = all(_parsed(part.strip()) for part in parts) and not re.fullmatch(r"0\d+", node.text())
    return number(node) if is_number else node.text()


def whole(node: Node) -> int:
    """A number that must be a whole one."""
    exact = number_and_step(node)[0]
    if exact.denominator != 1:
        node.refuse(f"{node.text()} is not a whole number.")
    return int(exact)


def quote(node: Node, *, zero_allowed: bool = False) -> float:
    """A price, rate or volume."""
    if fault := value_fault(FIELDS["price"], value := number(node), zero_allowed=zero_allowed):
        node.refuse(fault)
    return value


def day(node: Node) -> date:
    """A date in ISO form."""
    try:
        parsed = date.fromisoformat(node.text())
    except ValueError:
        node.refuse(f"{shown(node.text())} is not a date. Write it as 2024-06-10.")
    # A margin, because lags and notice periods count days from it.
    if not index_days.EARLIEST.year < parsed.year < index_days.LATEST.year:
        node.refuse(f"{parsed} is outside the years that can be calculated. Check the year.")
    return parsed


def days(node: Node) -> list[date]:
    """One date, or the index days of a range such as 2024-01-08..2024-01-12."""
    first, dots, last = node.text().partition("..")
    if not dots:
        return [day(node)]
    start, end = day(node.holding(first)), day(node.holding(last))
    node.expand(max((end - start).days, 0))
    return list(index_days.index_days(start, end)) or node.refuse("the range holds no index day.")


def names(node: Node, known: Collection[str] | None = None) -> list[str]:
    """Ids, each alone or in a range such as C1..C120. With `known`, any other id is refused."""
    found = [name for item in node.items() for name in _names(item)]
    for name in found:
        if fault := value_fault(FIELDS["security"], name):
            node.refuse(fault)
        if known is not None and name not in known:
            node.refuse(f"{name} is not a security of this scenario.{nearest(name, known)}")
    return found


def _names(node: Node) -> list[str]:
    first, dots, last = node.text().partition("..")
    if not dots:
        return [first]
    start, end = _NUMBERED.fullmatch(first.strip()[:300]), _NUMBERED.fullmatch(last.strip()[:300])
    if not start or not end or start[1] != end[1] or int(start[2]) > int(end[2]):
        node.refuse(f"{shown(node.text())} is not a range. Write it as C1..C120.")
    numbers = range(int(start[2]), int(end[2]) + 1)
    if len(numbers) > MOST_NAMES:
        node.refuse(f"a range holds at most {MOST_NAMES:,} securities.")
    node.expand(len(numbers))
    return [f"{start[1]}{count:0{len(start[2])}}" for count in numbers]


def dealt(node: Node, count: int) -> list[Node]:
    """A value for each of `count` securities: all the same, a list in turn, or even steps as in 120..1."""
    node.expand(count)
    if isinstance(node.value, list) and node.value:
        if len(node.value) > count:
            node.refuse(f"it lists {len(node.value)} values for {count} securities. Take some out.")
        return [node.value[place % len(node.value)] for place in range(count)]
    ends = node.text().split("..")
    if len(ends) != 2 or not all(_NUMBER.fullmatch(end.strip()) for end in ends):
        return [node] * count
    if count < 2:
        node.refuse("a range of values needs a range of securities, such as C1..C10.")
    first, last = (number_and_step(node.holding(end))[0] for end in ends)
    return [node.holding(str(first + (last - first) * place / (count - 1))) for place in range(count)]


def by_security(node: Node, known: Collection[str]) -> Iterator[tuple[str, Node]]:
    """The pairs of a mapping such as {A: 10, C1..C9: 9..1}."""
    entries = node.entries() or node.refuse("it names no security. Write it as {A: 10, B: 20}.")
    for key, value in entries.items():
        listed = names(value.holding(key), known)
        yield from zip(listed, dealt(value, len(listed)), strict=True)


def flag(node: Node) -> bool:
    """A yes or a no."""
    text = node.text().lower()
    return _FLAGS[text] if text in _FLAGS else node.refuse("it takes yes or no.")


def field(name: str, node: Node) -> Any:
    """The typed value of a field of a security or a fact."""
    form = FIELDS[name].form
    if form in ("number", "whole", "fraction"):
        return number(node)
    if form == "date":
        return day(node)
    if form == "universes":
        return tuple(part.strip() for item in node.items() for part in item.text().split(";"))
    if form == "flag":
        return flag(node)
    text = node.text()
    try:
        return _PARSERS.get(form, str)(text)
    except (ValueError, InputError) as error:
        node.refuse(str(error))
