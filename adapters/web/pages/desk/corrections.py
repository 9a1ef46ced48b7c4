"""Forms for one close, one exchange rate and one security's row."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import attrs
from fastapi import APIRouter

from groundrules.adapters.web.requests.context import LedgerRequest
from groundrules.adapters.web.widgets.commands import CORRECT, Command, Receipt, add_command
from groundrules.adapters.web.widgets.forms import Form, Input, field_input, typed
from groundrules.application.analysis.preview import Preview
from groundrules.domain.errors import GroundrulesError, InputError, Place, Problem
from groundrules.domain.facts import Security
from groundrules.domain.facts.fields import fields_of
from groundrules.domain.wording import figure
from groundrules.projections.console.quotes import Close, closes, rates_of
from groundrules.projections.console.securities import description
from groundrules.projections.index_state.moments import parse_date

router = APIRouter(prefix="/record")

_WHY = attrs.evolve(CORRECT, folded=False)
_DATE = Input("date", "Date", required=True, widget="date")


def _one_row(
    title: str, about: str, table: str, inputs: Sequence[Input], **more: Callable[..., Any]
) -> Command:
    """A command that records its form as one row of a table. Being typed, it comes under four eyes."""

    def arguments(form: Form) -> tuple[list[dict[str, str]], dict[str, Any]]:
        row = {name: text for name, text in form.values.items() if name != _WHY.name}
        return [row], {"table": table, "decimal": "point", "correct": form.values.get(_WHY.name)}

    def preview(request: LedgerRequest, form: Form) -> Preview:
        rows, options = arguments(form)
        with _beside_fields():
            return attrs.evolve(request.ledger.preview(rows, **options), readings=[])

    def record(request: LedgerRequest, form: Form) -> Receipt:
        rows, options = arguments(form)
        with _beside_fields():
            done = request.ledger.record_typed(rows, by=request.caller.name, **options)
        return Receipt(done.summary, done.changes, done.warnings, done.entry)

    return Command(title, about, [*inputs, _WHY], record, preview=preview, **more)  # type: ignore[arg-type]


@contextmanager
def _beside_fields() -> Iterator[None]:
    """A form is no file, so a fault names only its column."""
    try:
        yield
    except InputError as error:
        raise InputError(Problem(Place(column=p.place.column), p.message) for p in error.problems) from None


def _close(request: LedgerRequest, given: Mapping[str, str]) -> Close | None:
    with suppress(GroundrulesError, KeyError):
        day = parse_date(given["date"])
        return next(iter(closes(request.known, [given["security"]], day, day)[0]), None)
    return None


def _fill_close(request: LedgerRequest) -> Mapping[str, Any]:
    close = _close(request, request.http.query_params)
    return typed({"price": close.price, "volume": close.volume}) if close else {}


def _close_on_record(request: LedgerRequest, form: Form) -> list[str]:
    close = _close(request, form.values)
    return [f"On record: {close.ticker} closed at {figure(close.price)} on {close.date}."] if close else []


def _rate_on_record(request: LedgerRequest, form: Form) -> list[str]:
    if not {"date", "base", "quote"} <= form.values.keys():
        return []
    day, pair = parse_date(form.values["date"]), f"{form.values['base']}/{form.values['quote']}".upper()
    rates = rates_of(request.known, pair, day, day)
    return [f"On record: {row.pair} was {figure(row.rate)} on {day}." for row in rates]


def _fill_security(request: LedgerRequest) -> Mapping[str, Any]:
    with suppress(GroundrulesError):
        return typed(description(request.known, request.get("security") or ""))
    return {}


COMMANDS = {
    "/close": _one_row(
        "Enter or correct a close",
        "One closing price, as traded, in the security's own currency.",
        "prices",
        [
            field_input("security", required=True),
            _DATE,
            Input("price", "Close", required=True),
            Input("volume", "Volume", "Shares traded that day."),
        ],
        fill=_fill_close,
        subject=_close_on_record,
    ),
    "/rate": _one_row(
        "Enter or correct a rate",
        "One closing exchange rate.",
        "rates",
        [
            Input("base", "Base", "The currency of which one unit buys the rate.", True),
            Input("quote", "Quote", "The currency that the rate is counted in.", True),
            _DATE,
            Input("rate", "Rate", required=True),
            Input("fixing", "Fixing", "Its name, if this is not the ordinary rate.", folded=True),
        ],
        subject=_rate_on_record,
    ),
    "/security": _one_row(
        "Enter or correct a security",
        "Its row describes it before every fact on record. For a later change, record a fact instead.",
        "securities",
        [field_input(name, required=required) for name, required in fields_of(Security).items()],
        fill=_fill_security,
    ),
}
for _path, _command in COMMANDS.items():
    add_command(router, _path, _command)
