"""Words a cure for the console, as a link to a page or to a form that is already filled in."""

from __future__ import annotations

import csv
import io
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from groundrules.domain.messages import Cure
from .filters import label, words
from .forms import Form
from .links import link, typed
from .outside_names import in_outside_names

# Each verb's page and the words of a link to it. Either may hold the names of the verb's arguments.
_READING = {
    "backtest": ("/backtest", "Backtest"),
    "check": ("/check", "Checks"),
    "diff": ("/indices/{index}/diff", "Compare {index}"),
    "entries": ("/journal", "The journal"),
    "explain": ("/indices/{index}/why", "Explain {index} {security}"),
    "export": ("/files", "Subscribers' files"),
    "forecast": ("/forecast", "The forecast"),
    "indices": ("/indices", "The list of indices"),
    "levels": ("/indices", "The indices' levels"),
    "changes": ("/indices", "The indices' changes"),
    "log": ("/log", "The log"),
    "reconcile": ("/reconcile", "Reconcile"),
    "report": ("/report", "The report"),
    "rulebooks": ("/rulebooks", "The list of rulebooks"),
    "show": ("/indices/{index}", "See {index}"),
    "upcoming": ("/upcoming", "The schedule"),
    "verify": ("/verify", "Verify the ledger"),
}
_WRITING = {
    "acknowledge": ("/acknowledge", "Acknowledge it"),
    "amend": ("/amend", "Amend {index}"),
    "approve": ("/approve", "Approve entry {entries}"),
    "cancel": ("/cancel", "Cancel {event_id}"),
    "cease": ("/cease", "Cease {index}"),
    "closures": ("/closures", "Record the market's holidays"),
    "controls": ("/controls", "Controls"),
    "demo": ("/", "Load the demo"),
    "event": ("/record/event/{kind}", "Record the {kind}"),
    "hold": ("/status", "Hold {index}"),
    "indicative": ("/status", "Make {index} indicative"),
    "launch": ("/launch", "Launch an index"),
    "preview": ("/record", "Preview the files"),
    "publish": ("/publish", "Publish {indices}"),
    "record": ("/record", "Record files"),
    "release": ("/status", "Release {index}"),
    "run": ("/publish", "Publish {indices}"),
    "undo": ("/undo", "Undo entry {entry}"),
}
_CORRECTING = {"restate": "Restate", "forward": "Correct forward"}
# The form for a single row, by the columns that tell which table it belongs to.
_FORM_OF_ROW = [
    ({"date", "security", "price"}, {"volume"}, "close"),
    ({"date", "base", "quote", "rate"}, {"fixing"}, "rate"),
    ({"country", "withholding"}, {"effective"}, "withholding"),
]
# Servers and proxies refuse much longer addresses: nginx's default limit is 8 KB.
_LONGEST_ADDRESS = 7000


class Link(NamedTuple):
    """A cure in a page. It has no address if the console cannot carry it out."""

    address: str | None
    words: str
    writes: bool = False
    """Whether only an operator may follow it."""


def link_to(cure: Cure, form: Form | None = None) -> Link:
    """The link for a cure. An `option` leads back to `form`, with that field filled in or asked for."""
    cure = in_outside_names(cure)
    found = _verb_link(cure) if cure.verb else _option_link(cure, form)
    return found._replace(words=cure.words or " ".join(found.words.split()))


def _verb_link(cure: Cure) -> Link:
    if cure.verb not in _READING | _WRITING:
        return Link(None, f"“{words(cure.verb)}”, which whoever runs the server can do")
    given = dict(cure.arguments)
    if isinstance(rows := next(iter(given.pop("sources", ())), None), list):
        return _rows_link(rows, typed(given))
    if cure.verb in ("publish", "run") and (ways := sorted(_CORRECTING.keys() & {*given, *cure.asks})):
        chosen = typed({"indices": given.get("indices"), "reason": given.get(ways[0])})
        return Link(link("/restate", **chosen), _CORRECTING[ways[0]], writes=True)
    path, text = (_READING | _WRITING)[cure.verb]
    fields = typed(given) | ({"action": cure.verb} if path == "/status" else {})
    if cure.verb == "check":
        fields["which"] = next((name for name in ("holding", "all", "acknowledged") if given.get(name)), "")
    if "{index}" in path and "index" not in fields:
        return Link("/indices", "The list of indices")
    blanks = defaultdict(str, fields)
    query = {name: value for name, value in fields.items() if f"{{{name}}}" not in path}
    address = link(path.format_map(blanks), **query, focus=next(iter(cure.asks), None))
    return Link(address, text.format_map(blanks | {"kind": words(blanks["kind"])}), cure.verb in _WRITING)


def _rows_link(rows: Sequence[Mapping[str, Any]], fields: dict[str, str]) -> Link:
    """A single row goes to the form of its table, and several go to the box for a pasted table."""
    columns = list(dict.fromkeys(name for row in rows for name in row))
    if len(rows) == 1:
        tables = (table for needed, more, table in _FORM_OF_ROW if needed <= {*columns} <= needed | more)
        is_security = "security" in columns and not {"date", "kind", "effective"} & {*columns}
        if table := next(tables, "security" if is_security else None):
            blank = next((name for name, value in rows[0].items() if value is None), None)
            address = link(f"/record/{table}", **typed(rows[0]), **fields, focus=blank)
            return Link(address, f"Enter the {table}", writes=True)
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows(map(typed, rows))
    address = link("/record/rows", rows=text.getvalue(), **fields)
    return Link(address if len(address) < _LONGEST_ADDRESS else link("/record", **fields), "Enter them", True)


def _option_link(cure: Cure, form: Form | None) -> Link:
    given = cure.arguments
    fields, names = typed(given), [*given, *cure.asks]
    labels = {name: (form and form.label_of(name)) or label(name) for name in names}
    text = " and ".join(
        f"“{labels[name]}”" if given.get(name, True) is True else f"“{labels[name]}: {fields[name]}”"
        for name in names
    )
    if form is None or not all(map(form.label_of, names)):
        return Link(None, text)
    # A field that takes several values keeps those that it has.
    for name, value in given.items():
        if isinstance(value, list | dict) and name in form.values:
            fields[name] = f"{form.values[name]};{fields[name]}"
    return Link(link(form.address, **form.values | fields | {"focus": names[0]}), text)
