"""Recording: a form for each kind of fact, and uploads. Each is previewed before it is confirmed."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import Any

import attrs
from fastapi import APIRouter
from fastapi.responses import Response
from starlette.datastructures import UploadFile

from groundrules.adapters.files.flags import TABLES
from groundrules.application.analysis.preview import Preview
from groundrules.domain.errors import CalculationError, NotFoundError, nearest
from groundrules.domain.facts import KINDS
from groundrules.domain.facts.fields import FIELDS, fields_of
from groundrules.projections.console.facts import fact_versions
from ..requests import filters
from ..requests.context import CurrentRequest, LedgerRequest, Posted
from ..requests.uploads import Uploads
from ..widgets.forms import Form, Input
from ..widgets.tables import Column, fixed

router = APIRouter(prefix="/record")

_MOST_ROWS = 100
_WIDGETS = {"date": "date", "choice": "select", "flag": "checkbox"}
_LABELS = {"icb": "ICB", "icb_legacy": "ICB, before 2021", "gcs": "GCS"}
_CORRECT = Input("correct", "Reason for correcting", "Needed to replace something on record.", folded=True)
_DATE_ORDERS = {"day first": "day_first", "month first": "month_first", "year first": "year_first"}
_UPLOAD = [
    Input("files", "Files", "CSV, TSV, xlsx, JSON or JSON Lines, also gzipped.", widget="file"),
    _CORRECT,
    *(
        attrs.evolve(each, folded=True)
        for each in (
            Input(
                "order", "Order of dates", "--day-first and its kin", widget="select", options=[*_DATE_ORDERS]
            ),
            Input("decimal", "Decimal mark", "--decimal", widget="select", options=("point", "comma")),
            Input("table", "Table", "--as, where the columns leave a doubt", widget="select", options=TABLES),
            Input("sheet", "Sheet", "--sheet, by name or number"),
            Input("encoding", "Encoding", "--encoding, such as cp1250"),
            Input("delimiter", "Delimiter", "--delimiter: a character, or tab"),
            Input("columns", "Column names", "THEIRS=OURS, with ; between pairs"),
            Input("ignore", "Columns to leave out", "--ignore, with ; between names"),
            Input("where", "Rows to keep", "COLUMN=VALUE, with ; between pairs"),
            Input("date", "Date", "--date, for rows that have none", widget="date"),
            *(
                Input(name, name.capitalize(), f"--{name}, for rows that have none")
                for name in ("security", "currency", "country", "base", "quote", "kind")
            ),
            Input("adjusted", "Accept back-adjusted closes", "--adjusted", widget="checkbox"),
            Input("skip_incomplete", "Leave out incomplete rows", "--skip-incomplete", widget="checkbox"),
        )
    ),
]


def _summary(kind: str) -> str:
    return (KINDS[kind].__doc__ or "").partition("\n")[0].replace("`", "")


@router.get("")
def choose(request: CurrentRequest) -> Response:
    return _start(request, Form(_UPLOAD, {}))


def _start(request: LedgerRequest, form: Form) -> Response:
    return request.page(
        "record", form.status, form=form, kinds={kind: _summary(kind) for kind in sorted(KINDS)}
    )


def _event_inputs(kind: str) -> list[Input]:
    if kind not in KINDS:
        raise NotFoundError(f"{kind!r} is no kind of event.{nearest(kind, KINDS)}")
    needed = fields_of(KINDS[kind])
    inputs = [
        Input(
            name,
            _LABELS.get(name) or filters.sentence(filters.words(name)),
            FIELDS[name].help.replace("`", ""),
            required,
            _WIDGETS.get(FIELDS[name].form, "text"),
            FIELDS[name].options if FIELDS[name].form == "choice" else (),
            folded=name == "id" or (name in KINDS[kind].CHILD_FIELDS and name != "name"),
        )
        for name, required in needed.items()
    ]
    return [*inputs, _CORRECT]


@router.get("/event/{kind}")
def event_form(request: CurrentRequest, kind: str) -> Response:
    inputs, given = _event_inputs(kind), dict(request.http.query_params)
    if like := request.get("like"):
        given = {name: _typed(value) for name, value in fact_versions(request.known, like)[0].fields.items()}
    return _event_page(request, kind, Form(inputs, given))


def _typed(value: Any) -> str:
    if isinstance(value, tuple):
        return ";".join(value) or "none"
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _event_page(request: LedgerRequest, kind: str, form: Form) -> Response:
    title = filters.sentence(filters.words(kind))
    return request.page(
        "form", form.status, form=form, title=title, about=_summary(kind), button="Preview", under="Record"
    )


@router.post("/event/{kind}")
def event(request: CurrentRequest, posted: Posted, kind: str) -> Response:
    form, step = Form(_event_inputs(kind), posted), posted.get("step")
    with form.refusing():
        if step == "confirm":
            done = request.ledger.event(kind, by=request.caller.name, **form.values)
            return _done(request, done.summary, [done.words], done.warnings, request.cause(done.id))
        if step != "edit":
            return _preview(request, lambda: request.ledger.preview_event(kind, **form.values), form.values)
    return _event_page(request, kind, form)


@router.post("/upload")
def upload(request: CurrentRequest, posted: Posted) -> Response:
    form, step, name = Form(_UPLOAD, posted), posted.get("step"), request.caller.name
    uploads: Uploads = request.http.app.state.uploads
    with form.refusing(rest="files"):
        if step == "confirm":
            kept = uploads.get(name, str(posted.get("upload")))
            done = request.ledger.record(*kept.paths, by=name, **kept.options)
            return _done(request, done.summary, done.readings, done.warnings, None)
        if step != "edit":
            files = [file for file in posted.getlist("files") if isinstance(file, UploadFile)]
            kept = uploads.get(name, key := uploads.keep(name, files, _options(form)))
            carried = form.values | {"upload": key}
            return _preview(request, lambda: request.ledger.preview(*kept.paths, **kept.options), carried)
    return _start(request, form)


def _options(form: Form) -> dict[str, Any]:
    options: dict[str, Any] = {name: text for name, text in form.values.items() if name != "files"}
    if (order := options.pop("order", None)) in _DATE_ORDERS:
        options[_DATE_ORDERS[order]] = True
    parsed = {
        "columns": form.parsed("columns", lambda text: dict(_pairs(text))),
        "where": form.parsed(
            "where", lambda text: {k: [v for c, v in _pairs(text) if c == k] for k, _ in _pairs(text)}
        ),
        "ignore": form.parsed("ignore", _parts),
        **{name: form.parsed(name, bool) for name in ("adjusted", "skip_incomplete")},
    }
    return options | {name: value for name, value in parsed.items() if value is not None}


def _parts(text: str) -> list[str]:
    return [part for part in re.split(r"\s*;\s*", text) if part]


def _pairs(text: str) -> list[tuple[str, str]]:
    pairs = [part.partition("=") for part in _parts(text)]
    if not all(map(all, pairs)):
        raise ValueError("write each pair as A=B, with ; between pairs.")
    return [(left.strip(), right.strip()) for left, _, right in pairs]


def _preview(request: LedgerRequest, rehearse: Callable[[], Preview], carried: Mapping[str, str]) -> Response:
    try:
        preview, stop = rehearse(), None
    except CalculationError as error:
        # The input may be right and the rest still to come, so it can be recorded all the same.
        preview, stop = Preview(""), str(error)
    indices = [
        Column("date", "Date", minor=True),
        Column("index", "Index"),
        Column("joins", "Joins", "list"),
        Column("leaves", "Leaves", "list"),
        Column("level_before", "Level without", "level", minor=True),
        Column("level_after", "Level with", "level"),
        Column("divisor_before", "Divisor without", "divisor", minor=True),
        Column("divisor_after", "Divisor with", "divisor", minor=True),
    ]
    lines = [
        Column("date", "Date", minor=True),
        Column("index", "Index"),
        Column("security", "Security"),
        Column("change", "Change", "tag"),
        Column("rule", "Clause", minor=True),
        Column("weight_before", "Weight without", "percent", minor=True),
        Column("weight_after", "Weight with", "percent"),
        Column("shares_before", "Shares without", "whole", minor=True),
        Column("shares_after", "Shares with", "whole", minor=True),
    ]
    tables = {
        "Effect on each index": fixed(preview.indices, indices, _MOST_ROWS),
        "Effect on constituents": fixed(preview.constituents, lines, _MOST_ROWS),
    }
    return request.page("preview", preview=preview, stop=stop, tables=tables, carried=carried)


def _done(
    request: LedgerRequest, summary: str, details: list[str], warnings: list[str], fact: str | None
) -> Response:
    links = [
        ("/run", "Go on to run"),
        *([(fact, "See the fact")] if fact else []),
        ("/record", "Record more"),
    ]
    return request.page(
        "done", title="On record", summary=summary, details=details, warnings=warnings, links=links
    )
