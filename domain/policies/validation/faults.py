"""A fault in a rulebook, and the tests that many of its tables share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import attrs

from ..registry import Keys

Key = tuple[str, ...]
"""The path of a key, such as `("selection", "seats")`. An entry of `[[screens]]` is numbered from 1."""


class Fault(NamedTuple):
    """What is wrong with one key of a rulebook."""

    key: Key
    message: str
    given: tuple[Key, ...] = ()
    """The other keys that make this one wrong."""
    unused: bool = False
    """Whether removing the key would cure it."""
    remedy: str = ""
    """What to do about it, if the user's own file states the key."""


def is_set(section: Any, name: str) -> bool:
    """Whether a key of a table differs from its default."""
    return bool(getattr(section, name) != attrs.fields_dict(type(section))[name].default)


def unused(key: Key, why: str, *given: Key) -> Fault:
    """The fault of a key that would do nothing. A user who wrote it expects it to do something."""
    return Fault(key, f"{why}.", given, unused=True, remedy="Take it out.")


def policy_key_faults(section: Any, table: Key, chooser: str, takes: dict[str, Keys]) -> Iterator[Fault]:
    """The keys that the table's policy needs and lacks, and those that only other policies read."""
    choice, given = getattr(section, chooser), (*table, chooser)
    needed, optional = takes[choice]
    for name in dict.fromkeys(name for other in takes.values() for name in other.needed + other.optional):
        if name in needed and not is_set(section, name):
            yield Fault((*table, name), f"the {chooser} {choice!r} needs it. Add it.", (given,))
        elif name not in needed + optional and is_set(section, name):
            users = " and ".join(repr(other) for other, own in takes.items() if name in own[0] + own[1])
            yield unused((*table, name), f"the {chooser} {choice!r} does not use it, unlike {users}", given)


def order_faults(section: Any, table: Key, lower: str, higher: str, why: str) -> Iterator[Fault]:
    """A fault if the key `lower` is above the key `higher`."""
    low, high = getattr(section, lower), getattr(section, higher)
    if low is not None and high is not None and low > high:
        words = f"{low:g} is more than {higher}, which is {high:g}: {why}."
        yield Fault((*table, lower), words, ((*table, higher),))


def repeats(key: Key, values: Iterable[object]) -> Iterator[Fault]:
    """A fault for each value that a list holds twice."""
    for value, count in Counter(values).items():
        if count > 1:
            yield Fault(key, f"{value} is listed more than once. Keep one.")


def rises(values: Sequence[float]) -> bool:
    """Whether each value is above the one before it."""
    return all(low < high for low, high in pairwise(values))
