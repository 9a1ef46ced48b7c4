"""A form's fields, what was typed into them, and each refusal beside the field that it concerns."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import attrs

from groundrules.domain.errors import GroundrulesError, InputError, NotFoundError, Place, Problem
from groundrules.projections.index_state.moments import parse_date
from ..requests.filters import sentence
from ..requests.refusals import classify

_ValueT = TypeVar("_ValueT")


@attrs.frozen
class Input:
    """One field of a form. `widget` is `text`, `date`, `select`, `checkbox`, `textarea` or `file`."""

    name: str
    label: str
    help: str = ""
    required: bool = False
    widget: str = "text"
    options: Sequence[str] = ()
    """The choices of a `select`, or suggestions for a `text`."""
    folded: bool = False
    """Rarely needed, so hidden until asked for."""


class Form:
    def __init__(self, inputs: Sequence[Input], given: Mapping[str, Any]) -> None:
        self.inputs = inputs
        typed = ((each.name, given.get(each.name)) for each in inputs)
        self.values = {name: text.strip() for name, text in typed if isinstance(text, str) and text.strip()}
        self.faults: dict[str, list[str]] = {}
        self.other_faults: list[str] = []
        self.status = 200

    def require(self) -> None:
        """Refuse empty required fields and bad dates, all at once."""
        problems = []
        for each in self.inputs:
            if each.required and each.name not in self.values:
                problems.append(Problem(Place(column=each.name), "fill this in."))
            elif each.widget == "date":
                try:
                    self.parsed(each.name, parse_date)
                except InputError as error:
                    problems += error.problems
        if problems:
            raise InputError(problems)

    def parsed(self, name: str, parse: Callable[[str], _ValueT]) -> _ValueT | None:
        try:
            return parse(self.values[name]) if name in self.values else None
        except (ValueError, InputError) as error:
            raise InputError([Problem(Place(column=name), str(error))]) from None

    @contextmanager
    def refusing(self, *, unknown: str | None = None, rest: str | None = None) -> Iterator[None]:
        """Keep a refusal for the page. A name not found goes by `unknown`, other faults by `rest`."""
        try:
            yield
        except GroundrulesError as error:
            self.status = classify(error)[0]
            if isinstance(error, InputError):
                for problem in error.problems:
                    self._place(problem, rest)
            elif unknown and isinstance(error, NotFoundError):
                self.faults[unknown] = [str(error)]
            else:
                self.other_faults.append(str(error))

    def _place(self, problem: Problem, rest: str | None) -> None:
        place, names = problem.place, [each.name for each in self.inputs]
        # A fault in a file names the file's column, which is no field even if one has its name.
        name = place.source or place.column
        if name in names:
            words = str(problem._replace(place=place._replace(source=""))) if place.row else problem.message
            self.faults.setdefault(str(name), []).append(sentence(words))
        elif rest:
            self.faults.setdefault(rest, []).append(str(problem))
        else:
            self.other_faults.append(sentence(str(problem)))
