"""The register of the policies that a rulebook can name, with the keys that each one reads."""

from __future__ import annotations

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

_RuleT = TypeVar("_RuleT")


class Keys(NamedTuple):
    """The keys of its table that a policy must have, and those that it may have."""

    needed: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()


POLICIES: dict[str, dict[str, Keys]] = {}
"""By the table that names them, such as `selection`, and then by name."""


class Policies(Generic[_RuleT]):
    """The policies of one table of the rulebook. They share a signature."""

    def __init__(self, table: str) -> None:
        self.keys = POLICIES[table] = {}
        self._rules: dict[str, _RuleT] = {}

    def add(
        self, name: str, needed: tuple[str, ...] = (), optional: tuple[str, ...] = ()
    ) -> Callable[[_RuleT], _RuleT]:
        """A decorator that enters a function under the name that rulebooks use."""

        def register(rule: _RuleT) -> _RuleT:
            self.keys[name], self._rules[name] = Keys(needed, optional), rule
            return rule

        return register

    def __getitem__(self, name: str) -> _RuleT:
        return self._rules[name]
