"""Scenarios in Python, with the keys and values of a scenario file."""

from __future__ import annotations

import os
from collections.abc import Mapping
from copy import deepcopy
from datetime import date
from pathlib import Path
from typing import Any

from groundrules.domain.errors import InputError
from .nodes import Node, Source, from_python
from .runner import run_script
from .script import read_script


class Scenario:
    """Given a rulebook and a market, when these things happen, then the index looks like this.

    Each step returns a new scenario, so one `given` can serve many tests. `then` runs it at once, and raises
    `AssertionError` with expected beside actual; a misspelt key raises `InputError`.
    """

    def __init__(self, title: str = "scenario") -> None:
        self._title = title
        self._given: dict[str, Any] = {}
        self._stages: list[dict[str, Any]] = [{}]

    def given(
        self, rulebook: str | os.PathLike[str] | Mapping[str, Any] | None = None, **keys: Any
    ) -> Scenario:
        """The rulebook, `launch`, `securities` and any other key of `given`. Write `as_` for `as`."""
        scenario = deepcopy(self)
        scenario._given |= {key.removesuffix("_"): value for key, value in keys.items()}
        if rulebook is not None:
            scenario._given["rulebook"] = rulebook
        return scenario

    def when(
        self, day: str | date, kind: str | None = None, security: str | None = None, /, **keys: Any
    ) -> Scenario:
        """A fact, as in `when(day, "split", "A", new=2, held=1)`, or `when(day, prices={"A": 5})`."""
        entry = keys if kind is None else {f"{kind} {security or ''}".strip(): keys}
        return self._with("when", day, entry)

    def later(
        self, *, cancel: str | list[str] | None = None, correct: str | None = None, restate: str | None = None
    ) -> Scenario:
        """What follows is learnt only after everything so far was published."""
        scenario, keys = deepcopy(self), {"cancel": cancel, "correct": correct, "restate": restate}
        scenario._stages.append({key: value for key, value in keys.items() if value is not None})
        return scenario

    def then(self, day: str | date | None = None, /, *, refused: str | None = None, **keys: Any) -> Scenario:
        """Run, and check what holds at the day's close, or that the engine refuses with these words."""
        __tracebackhide__ = True
        if day is None and (keys or refused is None):
            raise InputError("then() needs a day and what must hold at its close, or refused=WORDS.")
        scenario = deepcopy(self) if day is None else self._with("then", day, keys)
        if refused is not None:
            scenario._stages[-1].setdefault("then", {})["refused"] = refused
        first, *later = scenario._stages
        tree = {"given": scenario._given, **first, "later": later}
        result = run_script(
            read_script(from_python(tree, Node("", Source(self._title, Path())))), self._title
        )
        if not result.passed:
            raise AssertionError(result.report)
        return scenario

    def _with(self, section: str, day: str | date, entry: dict[str, Any]) -> Scenario:
        scenario = deepcopy(self)
        scenario._stages[-1].setdefault(section, {}).setdefault(str(day), []).append(entry)
        return scenario
