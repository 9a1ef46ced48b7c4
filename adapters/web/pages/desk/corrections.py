"""Forms that record rows without a file: a close, a rate, a security, a pasted table or some holidays."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from typing import Any

import attrs

from groundrules.adapters.python.ledger import Ledger
from groundrules.adapters.web.requests.context import LedgerRequest
from groundrules.adapters.web.requests.forms import Form, Input, field_input, inputs_of
from groundrules.adapters.web.requests.links import typed
from groundrules.adapters.web.requests.rendering import Page
from groundrules.adapters.web.widgets.commands import CORRECT, Command, Receipt, router_of
from groundrules.adapters.web.widgets.tables import as_csv
from groundrules.adapters.web.widgets.uploads import READING
from groundrules.application.analysis.preview import Preview
from groundrules.domain.errors import GroundrulesError, InputError, NotFoundError, Place, Problem
from groundrules.domain.facts import Security
from groundrules.domain.facts.fields import fields_of
from groundrules.domain.wording import figure
from groundrules.projections.console.quotes import Close, closes, rates_of
from groundrules.projections.console.securities import description
from groundrules.projections.index_state.moments import parse_date
from groundrules.projections.read_model.securities import security_meant

_WHY = attrs.evolve(CORRECT, folded=False)
(_DECIMAL_MARK,) = (each for each in READING if each.name == "decimal")
_OPENED = Input("opened", "", widget="hidden")
"""The security whose row the form was filled with."""
_DATE = Input("date", "Date", required=True, widget="date")
_SECURITY_FIELDS = [field_input(name, required=needed) for name, needed in fields_of(Security).items()]
Rows = list[dict[str, str | None]]


def _typed_rows(
    address: str,
    title: str,
    about: str,
    inputs: Sequence[Input],
    read: Callable[[LedgerRequest, Form], Rows],
    table: str | None,
    **more: Any,
) -> Command:
    """A command that records the rows that `read` makes of its form. Being typed, they need four eyes."""

    def options(form: Form) -> dict[str, Any]:
        # A pasted table, which may be of any kind, settles its own decimal mark as a file does.
        return {"correct": None, "decimal": table and "point", **form.terms(), "table": table}

    def preview(request: LedgerRequest, form: Form) -> Preview:
        how = options(form)
        with _beside_fields(form):
            shown = request.ledger.preview_typed(read(request, form), **how)
        lookalike = _lookalike(request, form.values["security"]) if table == "securities" else []
        return attrs.evolve(shown, readings=[], warnings=[*lookalike, *shown.warnings])

    def record(request: LedgerRequest, form: Form) -> Receipt:
        how = options(form)
        with _beside_fields(form):
            done = request.ledger.record_typed(read(request, form), by=request.caller.name, **how)
        return Receipt(done.summary, done.changes, done.warnings, done.entry)

    return Command(address, title, about, [*inputs, _WHY, _DECIMAL_MARK], record, preview=preview, **more)


def _one_row(_: LedgerRequest, form: Form) -> Rows:
    if _DECIMAL_MARK.name not in form.values:
        form.refuse_doubtful_commas()
    others = (_WHY.name, _DECIMAL_MARK.name, _OPENED.name)
    return [{name: text for name, text in form.values.items() if name not in others}]


def _security_row(request: LedgerRequest, form: Form) -> Rows:
    """If the form started with all that is on record, a field that is now empty is to be removed."""
    security = form.values["security"]
    shown = _row_on_record(request, security) if form.values.get(_OPENED.name) == security else {}
    return [dict.fromkeys(shown.keys() - {_OPENED.name}) | _one_row(request, form)[0]]


def _lookalike(request: LedgerRequest, typed_id: str) -> list[str]:
    """A warning if a new id is text that any other form would take for a security on record."""
    with suppress(GroundrulesError):
        meant = security_meant(request.known, typed_id)
        if meant != typed_id and typed_id not in request.known.directory.companies:
            return [
                f"{typed_id} would be a new security. To correct {meant} instead, go back and type that id."
            ]
    return []


def _pasted_rows(_: LedgerRequest, form: Form) -> Rows:
    text = form.values["rows"]
    delimiter = "\t" if "\t" in text.partition("\n")[0] else ","
    try:
        header, *lines = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True)
    except csv.Error as error:
        raise InputError(f"It is no table: {error}.") from None
    if not any(lines):
        raise InputError("It has no row under the names of the columns.")
    if len({*header}) < len(header):
        raise InputError("Two columns have the same name.")
    for number, line in enumerate(lines, 1):
        if line and len(line) != len(header):
            raise InputError(f"Row {number} has {len(line)} cells under {len(header)} column names.")
    return [dict(zip(header, line, strict=True)) for line in lines if line]


@contextmanager
def _beside_fields(form: Form) -> Iterator[None]:
    """A form is no file, so a fault names only its field or, in a pasted table, its row and column."""
    try:
        yield
    except InputError as error:
        pasted = "rows" in form.values
        raise InputError(
            Problem(place._replace(source="rows") if pasted else Place(column=place.column), message)
            for place, message in error.problems
        ) from None


def _ticker_of(request: LedgerRequest, form: Form, security: str) -> str:
    """A close is filed under the ticker of its day. After a swap, a security's id is another's ticker."""
    return (
        request.known.directory.value(security, "ticker", form.parsed("date", parse_date) or date.max)
        or security
    )


def _close(request: LedgerRequest, given: Mapping[str, str]) -> Close | None:
    """The close that is on record under the form's ticker and date."""
    with suppress(GroundrulesError, KeyError):
        day = parse_date(given["date"])
        return next(
            (row for row in closes(request.known, (), day, day)[0] if row.ticker == given["security"]), None
        )
    return None


def _fill_close(request: LedgerRequest) -> Mapping[str, Any]:
    close = _close(request, request.http.query_params)
    return typed({"price": close.price, "volume": close.volume}) if close else {}


def _close_on_record(request: LedgerRequest, form: Form) -> list[str]:
    close = _close(request, form.values)
    if close is None:
        return []
    whose = f", the ticker of {close.security}," if close.security not in (None, close.ticker) else ""
    return [f"On record: {close.ticker}{whose} closed at {figure(close.price)} on {close.date}."]


def _rate_on_record(request: LedgerRequest, form: Form) -> list[str]:
    if not {"date", "base", "quote"} <= form.values.keys():
        return []
    day, pair = parse_date(form.values["date"]), f"{form.values['base']}/{form.values['quote']}".upper()
    rates = rates_of(request.known, pair, day, day)
    return [f"On record: {row.pair} was {figure(row.rate)} on {day}." for row in rates]


def _row_on_record(request: LedgerRequest, security: str) -> dict[str, str]:
    with suppress(GroundrulesError):
        return typed(description(request.known, security)) | {_OPENED.name: security}
    return {}


def _list_holidays(request: LedgerRequest, form: Form) -> Page:
    """Open a market's holidays in the form for a pasted table, to be checked and then recorded."""
    if not (holidays := request.ledger.closures(**form.terms())):
        raise NotFoundError("That market has no holiday in this period.")
    return _PASTED_TABLE.page(request, _PASTED_TABLE.form({"rows": as_csv(holidays).decode()}))


_PASTED_TABLE = _typed_rows(
    "/record/rows",
    "Paste a table",
    "A few rows of any table. They are read as a file would be.",
    [
        Input(
            "rows",
            "Rows",
            "The names of the columns, then a line for each row. Put commas or tabs between the cells.",
            required=True,
            widget="textarea",
            wide=True,
        )
    ],
    _pasted_rows,
    None,
)
COMMANDS = [
    _typed_rows(
        "/record/close",
        "Enter or correct a close",
        "One closing price, as traded, in the security's own currency and under its ticker of that day.",
        [
            field_input("security", required=True),
            _DATE,
            Input("price", "Close", required=True),
            Input("volume", "Volume", "Shares traded that day."),
        ],
        _one_row,
        "prices",
        fill=_fill_close,
        name_for=_ticker_of,
        subject=_close_on_record,
    ),
    _typed_rows(
        "/record/rate",
        "Enter or correct a rate",
        "One closing exchange rate.",
        [
            Input("base", "Base", "The currency of which one unit buys the rate.", required=True),
            Input("quote", "Quote", "The currency that the rate is counted in.", required=True),
            _DATE,
            Input("rate", "Rate", required=True),
            Input("fixing", "Fixing", "Its name, if this is not the ordinary rate.", folded=True),
        ],
        _one_row,
        "rates",
        subject=_rate_on_record,
    ),
    _typed_rows(
        "/record/security",
        "Enter or correct a security",
        "Its row describes it before every fact on record. For a later change, record a fact instead.",
        # The id may be a new one, so it is not looked up as other forms' are.
        [_OPENED, *(attrs.evolve(each, suggests=None) for each in _SECURITY_FIELDS)],
        _security_row,
        "securities",
        fill=lambda request: _row_on_record(request, request.get("security") or ""),
    ),
    _typed_rows(
        "/record/withholding",
        "Enter or correct a withholding rate",
        "The tax on a country's dividends, for net returns.",
        [field_input(name, required=name != "effective") for name in ("country", "withholding", "effective")],
        _one_row,
        "withholding",
    ),
    _PASTED_TABLE,
    Command(
        "/closures",
        "A market's holidays",
        "List them from a library, check them against the exchange's calendar, and record them as closures.",
        inputs_of(Ledger.closures),
        _list_holidays,
        "List them",
    ),
]
router = router_of(*COMMANDS)
