"""The small form at the top of a page, which sets its dates and filters.

It is declared apart from the page so that a refusal can show the same form, with what was typed.
"""

from __future__ import annotations

from fastapi import Request

from groundrules.domain.errors import InputError
from groundrules.projections.index_state.moments import parse_known_at
from .forms import Form, Input

# The help of each field stands in it while it is empty.
_DAY = "YYYY-MM-DD"
_TIMES = ("at", "known_at", "to", "to_known_at", "from", "on")
_KNOWN_AT = Input("known_at", "Known at", "Time or position")
_WHEN = [Input("at", "At", "Date or time"), _KNOWN_AT]
_FORMS = {
    "/": ("Indices", [_KNOWN_AT]),
    "/indices": ("Indices", [_KNOWN_AT]),
    "/securities": ("Securities", [_KNOWN_AT]),
    "/security": ("A security", _WHEN),
    "/files": ("Subscribers' files", _WHEN),
    "/indices/{index}/why": ("Why", [Input("security", "Security", "The whole index"), *_WHEN]),
    "/journal": ("Journal", [_KNOWN_AT]),
    "/reconcile": ("Reconcile", [_KNOWN_AT]),
    "/backtest": ("Backtest", [_KNOWN_AT]),
    "/check": ("Checks", [Input("from", "From", _DAY)]),
    "/facts": ("Facts", [Input("on", "Day", _DAY)]),
    "/upcoming": ("Upcoming", [Input("to", "Up to", "The next of each")]),
    "/forecast": (
        "Forecast",
        [
            Input("index", "Index", "All"),
            Input("days", "Index days", "5"),
            Input("at", "From the close of", "The latest"),
        ],
    ),
    "/log": (
        "Log",
        [
            Input("index", "Index"),
            Input("security", "Security"),
            Input("kind", "Kind"),
            Input("by", "Author"),
            Input("from", "From", _DAY),
            Input("to", "To", _DAY),
        ],
    ),
    "/indices/{index}/diff": (
        "Two states, side by side",
        [
            Input("at", "First, at", "Latest close"),
            Input("known_at", "First, known at", "Now"),
            Input("to", "Second, at", "The same"),
            Input("to_known_at", "Second, known at", "Now"),
        ],
    ),
}


def title_of(http: Request) -> str:
    """What a refusal calls the page that was asked for."""
    return _declared(http)[0]


def query_form(http: Request) -> Form:
    """The form of the page that was asked for. A field that should hold a time, and does not, is at fault."""
    inputs = _declared(http)[1]
    mistyped = [name for name in _TIMES if not _is_a_time(name, http.query_params.get(name, "").strip())]
    if "known_at" in mistyped and all(each.name != "known_at" for each in inputs):
        inputs = [*inputs, _KNOWN_AT]
    form = Form(inputs, {}, http.scope["path"])
    # It keeps the page's other parameters too, so that a link back to it leads to the same view.
    form.values, form.faults = dict(http.query_params), {name: [] for name in mistyped}
    return form


def _declared(http: Request) -> tuple[str, list[Input]]:
    """Most pages take a time, and a time as known at. The answer to a post has no form of its own."""
    route = getattr(http.scope.get("route"), "path", "")
    index = http.scope.get("path_params", {}).get("index", "")
    return _FORMS.get(route) or (index, [] if route.startswith("/progress/") else _WHEN)


def _is_a_time(name: str, text: str) -> bool:
    try:
        # Only a time as known at may be a position.
        is_position = isinstance(parse_known_at(text or None), int)
    except InputError:
        return (name, text) == ("from", "all")
    return not is_position or name.endswith("known_at")
