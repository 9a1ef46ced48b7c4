"""The small form at the top of a page, which sets its dates and filters.

It is declared apart from the page so that a refusal can show the same form, with what was typed.
"""

from __future__ import annotations

from typing import NamedTuple

from fastapi import Request

from groundrules.domain.errors import InputError
from groundrules.projections.index_state.moments import parse_known_at


class Parameter(NamedTuple):
    """A field of the form. `hint` stands in it while it is empty."""

    name: str
    label: str
    hint: str = ""


class QueryForm(NamedTuple):
    """A page's title and fields. `mistyped` names those that should hold a date or a time, and do not."""

    title: str
    parameters: list[Parameter]
    mistyped: list[str]
    address: str
    values: dict[str, str]

    def label_of(self, name: str) -> str | None:
        """The label of a field, or None if the form has no such field."""
        return next((each.label for each in self.parameters if each.name == name), None)


_DAY = "YYYY-MM-DD"
_TIMES = ("at", "known_at", "to", "to_known_at", "from", "on")
_KNOWN_AT = Parameter("known_at", "Known at", "Time or position")
_WHEN = [Parameter("at", "At", "Date or time"), _KNOWN_AT]
_FORMS = {
    "/": ("Indices", [_KNOWN_AT]),
    "/indices": ("Indices", [_KNOWN_AT]),
    "/securities": ("Securities", [_KNOWN_AT]),
    "/security": ("A security", _WHEN),
    "/files": ("Subscribers' files", _WHEN),
    "/indices/{index}/why": ("Why", [Parameter("security", "Security", "The whole index"), *_WHEN]),
    "/journal": ("Journal", [_KNOWN_AT]),
    "/reconcile": ("Reconcile", [_KNOWN_AT]),
    "/backtest": ("Backtest", [_KNOWN_AT]),
    "/check": ("Checks", [Parameter("from", "From", _DAY)]),
    "/facts": ("Facts", [Parameter("on", "Day", _DAY)]),
    "/upcoming": ("Upcoming", [Parameter("to", "Up to", "The next of each")]),
    "/forecast": (
        "Forecast",
        [
            Parameter("index", "Index", "All"),
            Parameter("days", "Index days", "5"),
            Parameter("at", "From the close of", "The latest"),
        ],
    ),
    "/log": (
        "Log",
        [
            Parameter("index", "Index"),
            Parameter("security", "Security"),
            Parameter("kind", "Kind"),
            Parameter("by", "Author"),
            Parameter("from", "From", _DAY),
            Parameter("to", "To", _DAY),
        ],
    ),
    "/indices/{index}/diff": (
        "Two states, side by side",
        [
            Parameter("at", "First, at", "Latest close"),
            Parameter("known_at", "First, known at", "Now"),
            Parameter("to", "Second, at", "The same"),
            Parameter("to_known_at", "Second, known at", "Now"),
        ],
    ),
}


def query_form(http: Request) -> QueryForm:
    """The form of the page that was asked for. Most pages take a time, and a time as known at."""
    route = getattr(http.scope.get("route"), "path", "")
    index = http.scope.get("path_params", {}).get("index", "")
    # The answer to a post has no form of its own.
    title, parameters = _FORMS.get(route) or (index, [] if route.startswith("/progress/") else _WHEN)
    mistyped = [name for name in _TIMES if not _is_a_time(name, http.query_params.get(name, "").strip())]
    if "known_at" in mistyped and all(each.name != "known_at" for each in parameters):
        parameters = [*parameters, _KNOWN_AT]
    return QueryForm(title, parameters, mistyped, http.scope["path"], dict(http.query_params))


def _is_a_time(name: str, text: str) -> bool:
    try:
        # Only a time as known at may be a position.
        is_position = isinstance(parse_known_at(text or None), int)
    except InputError:
        return (name, text) == ("from", "all")
    return not is_position or name.endswith("known_at")
