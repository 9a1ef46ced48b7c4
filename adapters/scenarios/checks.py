"""Each thing that `then` can expect: how it is written, and how it is compared with what was published."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from groundrules.domain.errors import nearest
from ..files.values.cells import clipped
from . import values
from .nodes import Node
from .published import NOTICES, Decided, Published, listed

# Figures that agree to one part in a billion count as equal, as the manual says.
_NOISE = 1e-9


class Mismatch(NamedTuple):
    """One difference between what a scenario expects and what was published."""

    what: str
    expected: str
    actual: str
    hint: str = ""


Check = Callable[[Published], Iterator[Mismatch]]
Ids = Collection[str] | None


class Figure(NamedTuple):
    """An expected number. It is exact, but for floating-point noise, unless it was written with ~."""

    written: str
    value: float | None
    half_step: float

    @classmethod
    def read(cls, node: Node) -> Figure:
        """The number that a node states, with half the value of its last digit."""
        if node.is_none:
            return cls("none", None, 0.0)
        value, step = values.number_and_step(node.holding(node.text().removeprefix("~")))
        return cls(node.text(), float(value), float(step) / 2)

    def compare(self, what: str, actual: float | None) -> Iterator[Mismatch]:
        """A mismatch if the actual figure is not this one."""
        if actual is None or self.value is None:
            if actual != self.value:
                yield Mismatch(what, self.written, "none" if actual is None else f"{actual:.12g}")
            return
        rounds = abs(actual - self.value) <= self.half_step * (1 + _NOISE)
        if not math.isclose(actual, self.value, rel_tol=_NOISE) and not (rounds and self.written[0] == "~"):
            shown = f"{actual * 100:.12g}%" if self.written.endswith("%") else f"{actual:.12g}"
            hint = f"If you rounded it, write ~{self.written}." if rounds and "." in self.written else ""
            yield Mismatch(what, self.written, shown, hint)


def _closing(name: str, node: Node, _: Ids) -> Check:
    figure = Figure.read(node)
    return lambda published: figure.compare(name, getattr(published.closing, name))


def _holdings(name: str, node: Node, known: Ids) -> Check:
    figures = {security: Figure.read(value) for security, value in values.by_security(node, known or ())}

    def check(published: Published) -> Iterator[Mismatch]:
        held = {line.security: line for line in published.snapshot.constituents}
        for security, figure in figures.items():
            if security in held:
                yield from figure.compare(f"{name} of {security}", getattr(held[security], name))
            else:
                yield Mismatch(f"{name} of {security}", figure.written, "it is no constituent")

    return check


def _members(what: str, find: Callable[[Published], Sequence[str]], node: Node, known: Ids) -> Check:
    """Expect exactly some ids, in any order, or else those of `includes`, `excludes` and `count`."""
    exact = None if isinstance(node.value, dict) else set(values.names(node, known))
    keys = node.entries(("includes", "excludes", "count")) if exact is None else {}
    wanted, barred = (
        set(values.names(keys[key], known)) if key in keys else set() for key in ("includes", "excludes")
    )
    count = values.whole(keys["count"]) if "count" in keys else None
    if exact is None and count is None and not wanted and not barred:
        node.refuse("it expects nothing. List them, or give includes, excludes or count.")

    def check(published: Published) -> Iterator[Mismatch]:
        actual = set(find(published))
        missing = sorted((wanted if exact is None else exact) - actual)
        surplus = sorted(actual & barred if exact is None else actual - exact)
        if missing or surplus:
            parts = [("with", wanted), ("without", barred)] if exact is None else [("", exact)]
            expected = "; ".join(f"{word} {listed(sorted(ids))}".strip() for word, ids in parts if ids)
            why = published.why_out(missing[0]) if missing and what == "constituents" else ""
            hint = f"{_difference(missing, surplus)} {why}".rstrip()
            yield Mismatch(what, expected or "none", listed(sorted(actual)), hint)
        if count is not None and count != len(actual):
            yield Mismatch(f"number of {what}", str(count), str(len(actual)))

    return check


def _difference(missing: list[str], surplus: list[str]) -> str:
    parts = (("Missing", missing), ("Not expected", surplus))
    return " ".join(f"{word}: {listed(items)}." for word, items in parts if items)


def _reserve(node: Node, known: Ids) -> Check:
    expected = values.names(node, known)

    def check(published: Published) -> Iterator[Mismatch]:
        if (actual := list(published.snapshot.reserve)) != expected:
            yield Mismatch("reserve list, in order", listed(expected), listed(actual))

    return check


def read_decided(node: Node, known: Ids) -> list[Decided]:
    """The entries of `decisions` or `notices`, such as `added A 7.4.2 because deal-1`."""
    decided = []
    for item in node.items():
        text, _, cause = " ".join(item.text().split()).partition(" because ")
        words, _, clause = text.rpartition(" ")
        if node.key == "notices":
            if words not in NOTICES:
                hint = nearest(text, NOTICES) or f" Use {', '.join(NOTICES)}."
                item.refuse(f"{clipped(text)!r} is not a notice followed by its clause.{hint}")
            decided.append(Decided(words, clause, cause or None))
            continue
        change, _, subject = words.partition(" ")
        if not subject:
            item.refuse(
                f"write the change, the security and the clause, as in `added A 7.4.2`: not {text!r}."
            )
        securities = values.names(item.holding([item.holding(subject)]), known)
        decided += [Decided(f"{change} {security}", clause, cause or None) for security in securities]
    return decided


def _decided(node: Node, known: Ids) -> Check:
    expected = read_decided(node, known)

    def check(published: Published) -> Iterator[Mismatch]:
        actual = list(published.notices() if node.key == "notices" else published.changes())
        with_cause = {entry[:2] for entry in expected if entry.cause}
        actual = [entry if entry[:2] in with_cause else entry._replace(cause=None) for entry in actual]
        wanted, found = Counter(map(str, expected)), Counter(map(str, actual))
        if wanted != found:
            hint = _difference(list((wanted - found).elements()), list((found - wanted).elements()))
            yield Mismatch(node.key, listed(list(wanted.elements())), listed(list(found.elements())), hint)

    return check


def _announced(node: Node, known: Ids) -> Check:
    keys = node.entries(("joining", "leaving", "effective")) or node.refuse("it expects nothing.")
    effective = values.day(keys.pop("effective")) if "effective" in keys else None

    def announced(name: str, published: Published) -> Sequence[str]:
        units: Sequence[str] = getattr(published.announcement(), name)
        return units

    lists = [_members(name, partial(announced, name), value, known) for name, value in keys.items()]

    def check(published: Published) -> Iterator[Mismatch]:
        if effective not in (None, actual := published.announcement().effective):
            yield Mismatch("the review's effective day", str(effective), str(actual))
        for each in lists:
            yield from each(published)

    return check


def _warnings(node: Node, _: Ids) -> Check:
    expected = [item.text() for item in node.items()]

    def check(published: Published) -> Iterator[Mismatch]:
        actual = [f"{warning.about}: {warning.message}" for warning in published.warnings()]
        missing = [words for words in expected if not any(says(text, words) for text in actual)]
        surplus = [text for text in actual if not any(says(text, words) for words in expected)]
        if missing or surplus:
            yield Mismatch("warnings", listed(expected), listed(actual, 5))

    return check


def _rulebook(node: Node, _: Ids) -> Check:
    expected = node.text()

    def check(published: Published) -> Iterator[Mismatch]:
        if published.snapshot.rulebook != expected:
            yield Mismatch("rulebook", expected, published.snapshot.rulebook)

    return check


def says(message: str, words: str) -> bool:
    """Whether a message holds some words, whatever their case and spacing."""
    return " ".join(words.casefold().split()) in " ".join(message.casefold().split())


def _lines(published: Published) -> list[str]:
    return [line.security for line in published.snapshot.constituents]


FIGURES = ("level", "total_return", "net_return", "divisor")
OF_A_CLOSE: dict[str, Callable[[Node, Ids], Check]] = {
    **{name: partial(_closing, name) for name in FIGURES},
    "constituents": partial(_members, "constituents", _lines),
    "weights": partial(_holdings, "weight"),
    "prices": partial(_holdings, "price"),
    **{name: partial(_holdings, name) for name in ("shares", "investability", "capping")},
    "reserve": _reserve,
    "rulebook": _rulebook,
    "indices": lambda node, _: _members("indices", Published.indices, node, None),
}
OF_A_PERIOD: dict[str, Callable[[Node, Ids], Check]] = {
    "decisions": _decided,
    "notices": _decided,
    "announced": _announced,
    "warnings": _warnings,
}
