"""A form's fields, what was typed into them, and each refusal beside the field that it concerns."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import attrs

from groundrules.domain.errors import GroundrulesError, InputError, NotFoundError, Place, Problem
from groundrules.domain.facts.fields import FIELDS
from groundrules.projections.index_state.moments import parse_date
from ..requests.filters import label, sentence
from ..requests.refusals import classify

_ValueT = TypeVar("_ValueT")
_WIDGETS = {"date": "date", "choice": "select", "flag": "checkbox"}
_SUGGESTS = {"index": "indices"} | dict.fromkeys(("security", "acquirer", "replaces"), "securities")


@attrs.frozen
class Input:
    """A form's field. `widget` is text, date, select, checkbox, textarea, file or hidden."""

    name: str
    label: str
    help: str = ""
    required: bool = False
    widget: str = "text"
    options: Sequence[str] = ()
    """The choices of a `select`."""
    folded: bool = False
    """Rarely needed, so hidden until asked for."""
    wide: bool = False
    suggests: str | None = None
    """`securities` or `indices`, to offer those as one types."""


def field_input(name: str, *, required: bool = False, folded: bool = False) -> Input:
    """The input for a field of a fact or of a security."""
    field = FIELDS[name]
    options = field.options if field.form == "choice" else ()
    widget, words = _WIDGETS.get(field.form, "text"), field.help.replace("`", "")
    return Input(name, label(name), words, required, widget, options, folded, suggests=_SUGGESTS.get(name))


def typed(values: Mapping[str, Any]) -> dict[str, str]:
    """Values as a user would type them."""

    def text(value: Any) -> str:
        if isinstance(value, tuple | list):
            return ";".join(value) or "none"
        return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)

    return {name: text(value) for name, value in values.items() if value is not None and value is not False}


def number(text: str) -> float:
    if not re.fullmatch(r"[0-9]+(\.[0-9]+)?", text):
        raise ValueError(f"{text!r} is not a number. Write it as 1000 or 999.5.")
    return float(text)


def whole_number(text: str) -> int:
    if not re.fullmatch("[0-9]{1,9}", text):
        raise ValueError(f"{text!r} is not a whole number.")
    return int(text)


class Form:
    def __init__(self, inputs: Sequence[Input], given: Mapping[str, Any]) -> None:
        self.inputs = inputs
        texts = ((each.name, given.get(each.name)) for each in inputs)
        self.values = {name: text.strip() for name, text in texts if isinstance(text, str) and text.strip()}
        self.faults: dict[str, list[str]] = {}
        self.other_faults: list[str] = []
        self.status = 200

    @property
    def first_field(self) -> str | None:
        """The field that names what the form is about, and so the one whose value may not be found."""
        return next((each.name for each in self.inputs if not each.folded), None)

    def require(self) -> None:
        """Refuse empty required fields, bad dates and choices that are not on offer, all at once."""
        problems = []
        for each in self.inputs:
            if each.required and each.name not in self.values:
                problems.append(Problem(Place(column=each.name), "fill this in."))
            elif each.widget == "select" and self.values.get(each.name) not in (None, *each.options):
                problems.append(Problem(Place(column=each.name), f"choose from {', '.join(each.options)}."))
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
