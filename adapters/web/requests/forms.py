"""A form: its fields, what was typed into them, and each refusal beside the field that it concerns."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import attrs

from groundrules.adapters.python.arguments import Argument, remote_arguments
from groundrules.domain.errors import GroundrulesError, InputError, NotFoundError, Place, Problem
from groundrules.domain.facts.fields import FIELDS
from groundrules.domain.messages import Message
from groundrules.projections.index_state.moments import parse_date
from .faults import classify, fault_in
from .filters import label
from .rulebooks import NAMES

_ValueT = TypeVar("_ValueT")
_SWITCH = {"on": True, "off": False}
# By the form of a fact's field, or the kind of a verb's argument.
_WIDGETS = {"date": "date", "choice": "select", "switch": "select", "flag": "checkbox"}
_SUGGESTS = {
    **dict.fromkeys(("index", "indices"), "indices"),
    **dict.fromkeys(("security", "acquirer", "replaces"), "securities"),
}
_FRACTIONAL = {"price", "rate", *(name for name, field in FIELDS.items() if field.form == "number")}
_DOUBTFUL_COMMA = re.compile(r"[^\d.,]*(?!0)\d{1,3},\d{3}[^\d.,]*")
"""A figure such as 1,085, with any sign or currency beside it."""
_LONG_TEXTS = ("reason", "correct", "despite", "event_id", "findings", "seal")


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
    keyword: str | None = None
    """The argument of the verb that it fills, if it fills one."""
    parse: Callable[[str], Any] = str


TOML = Input(
    "toml",
    "Rulebook, as text",
    "TOML of your own. It may extend a built-in rulebook.",
    widget="textarea",
    folded=True,
    wide=True,
    keyword="toml",
)
"""It stands in for the path of a rulebook, since no request may name a file on the server."""


def inputs_of(verb: Callable[..., Any], *without: str, folded: Collection[str] = ()) -> list[Input]:
    """A field for each argument of a `Ledger` method that a browser may give, less those named."""
    arguments = remote_arguments(verb, "by", *without)
    inputs = [_argument_input(each, folded=each.keyword in folded) for each in arguments]
    return inputs + [TOML for each in arguments if each.kind == "rulebook"]


def _argument_input(argument: Argument, *, folded: bool) -> Input:
    if argument.kind == "rulebook":
        name, words = argument.name, "A built-in one, or an example."
        return Input(name, "Rulebook", words, widget="select", options=NAMES, keyword=name)
    parse = _PARSERS.get(argument.kind, str)
    # A finding's id may hold a space, as its security's may.
    separator = r"\s*;\s*" if argument.keyword == "findings" else r"[\s,;]+"

    def parse_many(text: str) -> list[Any]:
        return [parse(each) for each in re.split(separator, text) if each]

    return Input(
        argument.name,
        label(argument.name),
        argument.help + " Put ; between several." * argument.many,
        argument.required,
        _WIDGETS.get(argument.kind, "text"),
        [*_SWITCH] if argument.kind == "switch" else (),
        folded,
        wide=argument.keyword in _LONG_TEXTS,
        suggests=_SUGGESTS.get(argument.keyword),
        keyword=argument.keyword,
        parse=parse_many if argument.many else parse,
    )


def field_input(name: str, *, required: bool = False, folded: bool = False) -> Input:
    """The field for one column of a fact or of a security."""
    field = FIELDS[name]
    options, widget = field.options if field.form == "choice" else (), _WIDGETS.get(field.form, "text")
    return Input(
        name, label(name), field.help, required, widget, options, folded, suggests=_SUGGESTS.get(name)
    )


def number(text: str) -> float:
    """Read a plain positive number. A comma could be either mark, so it is refused."""
    if not re.fullmatch(r"[0-9]+(\.[0-9]+)?", text):
        raise ValueError(f"{text!r} is not a number. Write it as 1000 or 999.5.")
    return float(text)


def whole_number(text: str) -> int:
    """Read a whole number of up to nine digits."""
    if not re.fullmatch("[0-9]{1,9}", text):
        raise ValueError(f"{text!r} is not a whole number.")
    return int(text)


_PARSERS: dict[str, Callable[[str], Any]] = {
    "number": number,
    "whole": whole_number,
    "date": parse_date,
    "switch": _SWITCH.get,
    "flag": lambda text: text != "off",
}


class Form:
    """Some fields, with the text that a request gave for each. `address` is where the form is shown."""

    def __init__(self, inputs: Sequence[Input], given: Mapping[str, Any], address: str = "") -> None:
        self.inputs, self.address = inputs, address
        texts = ((each.name, given.get(each.name)) for each in inputs)
        self.values = {name: text.strip() for name, text in texts if isinstance(text, str) and text.strip()}
        self.focus = given.get("focus")
        """The field that a link asks the user to fill in."""
        self.faults: dict[str, list[str]] = {}
        self.other_faults: list[str] = []
        self.status = 200

    def label_of(self, name: str) -> str | None:
        """The label of a field, or None if the form has no such field."""
        return next((each.label for each in self.inputs if each.name == name), None)

    @property
    def first_field(self) -> str | None:
        """The field that names what the form is about, and so the one whose value may not be found."""
        return next((each.name for each in self.inputs if not each.folded), None)

    @property
    def shows_folded(self) -> bool:
        """Whether a field that is normally hidden is filled in, at fault, or named by a cure."""
        faults = [*self.other_faults, *(fault for own in self.faults.values() for fault in own)]
        named = {name for each in faults for c in Message(each).cures for name in (*c.arguments, *c.asks)}
        wanted = (self.values.keys() - {"id"}) | self.faults.keys() | named | {self.focus}
        return any(each.folded and each.name in wanted for each in self.inputs)

    def terms(self) -> dict[str, Any]:
        """The verb's arguments, by keyword. Every field that is missing or unreadable is refused at once."""
        terms, problems = {}, []
        for each in self.inputs:
            if each.required and each.name not in self.values:
                problems.append(Problem(Place(column=each.name), "fill this in."))
            elif each.widget == "select" and self.values.get(each.name) not in (None, *each.options):
                problems.append(Problem(Place(column=each.name), f"choose from {', '.join(each.options)}."))
            elif each.keyword and each.name in self.values:
                try:
                    terms[each.keyword] = self.value(each.name)
                except InputError as error:
                    problems += error.problems
        if problems:
            raise InputError(problems)
        return terms

    def refuse_doubtful_commas(self) -> None:
        """Refuse a figure such as 1,085, which is 1085 to one typist and 1.085 to another."""
        for name, text in self.values.items():
            if name in _FRACTIONAL and _DOUBTFUL_COMMA.fullmatch(text):
                ways = f"{text.replace(',', '.')} or {text.replace(',', '')}"
                raise fault_in(name, f"{text} could be {ways}. Write one of those.")

    def value(self, name: str) -> Any:
        """One field's value as its verb takes it, or None if it is empty or there is no such field."""
        return next((self.parsed(name, each.parse) for each in self.inputs if each.name == name), None)

    def parsed(self, name: str, parse: Callable[[str], _ValueT]) -> _ValueT | None:
        """One field's value, or None if it is empty. A failure to read it is a fault of that field."""
        try:
            return parse(self.values[name]) if name in self.values else None
        except (ValueError, InputError) as error:
            message = error.message if isinstance(error, InputError) else str(error)
            raise fault_in(name, message) from None

    @contextmanager
    def refusing(self, *, unknown: str | None = None, rest: str | None = None) -> Iterator[None]:
        """Catch a refusal, and keep it for the page to show.

        "Not found" goes beside the field `unknown`, and a fault that names no field beside `rest`.
        """
        try:
            yield
        except GroundrulesError as error:
            self.status = classify(error)[0]
            if isinstance(error, InputError):
                for problem in error.problems:
                    self._place(problem, rest)
            elif unknown and isinstance(error, NotFoundError):
                self.faults[unknown] = [error.message]
            else:
                self.other_faults.append(error.message)

    def _place(self, problem: Problem, rest: str | None) -> None:
        place = problem.place
        # A fault in a file names the file's column, which is no field even if one has its name.
        name = place.source or place.column or ""
        if (field := self.label_of(name)) is not None:
            where = place._replace(source=field) if place.source else Place(field)
            self.faults.setdefault(name, []).append(Problem(where, problem.message).with_place())
        elif rest:
            self.faults.setdefault(rest, []).append(problem.with_place())
        else:
            self.other_faults.append(problem.with_place())
