"""Commands that explain, compare, list and verify."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from groundrules.adapters.output import columns
from groundrules.adapters.output.columns import Column
from .. import output
from ..options import open_ledger
from ..verb_command import verb_command

if TYPE_CHECKING:
    from groundrules.application.verification.verify import Verification
    from groundrules.projections.results.answers import DayExplanation

_ROWS_SHOWN = 15
_EVENTS_SHOWN = 40
_RETURNS = [
    *map(Column, ("index", "start_date", "end_date")),
    Column("end_level", form="level"),
    Column("price_return", form="move"),
    Column("total_return", form="move"),
    Column("additions", form="whole"),
    Column("removals", form="whole"),
    Column("turnover", form="percent"),
]
_EVENTS = [
    Column("position", form="serial"),
    Column("recorded_at", form="instant"),
    *map(Column, ("by", "kind", "date", "index", "security", "id")),
    Column("superseded_at", form="serial"),
    Column("content"),
]
_all_option = click.option("--all", "everything", is_flag=True, help="Do not shorten long tables.")


@verb_command
@_all_option
def explain(index: str, security: str | None, everything: bool, form: str, **terms: Any) -> None:
    """Say why a security is in or out, or why the level moved.

    SECURITY may also be a later ticker or a company's id. CSV has a day's effects by constituent, or the
    sentences about a security.

    \b
    groundrules explain global-100 NVDA --at 2024-06-10
    groundrules explain global-100 --at 2024-06-10
    groundrules explain global-100 --at 2024-06-10 --known-at 2024-06-11T09:00Z --format json
    """
    ledger = open_ledger()
    day = ledger.explain(index, **terms) if security is None else None
    answer = day or ledger.explain(index, security, **terms)
    if form == "json":
        output.emit_json(answer)
    elif form == "table":
        _paragraphs(answer.sentences)
        if day:
            _day_tables(day, everything=everything)
    elif day:
        output.emit(day.contributions, form)
    else:
        output.write_csv(["sentence"], zip(answer.sentences))


def _paragraphs(sentences: Sequence[str]) -> None:
    for number, sentence in enumerate(sentences):
        output.say(sentence, bold=not number)


def _day_tables(day: DayExplanation, *, everything: bool) -> None:
    if day.contributions:
        output.say()
        output.say("Effects in index points, the largest first", bold=True)
        _shortened(day.contributions, columns.CONTRIBUTIONS, everything=everything)
    if day.steps:
        output.say()
        output.say("Steps of the divisor, in order", bold=True)
        _shortened(day.steps, columns.DIVISOR_STEPS, everything=everything)


def _shortened(rows: Sequence[Any], layout: Sequence[Column], *, everything: bool) -> None:
    output.table(rows if everything else rows[:_ROWS_SHOWN], layout)
    if not everything and len(rows) > _ROWS_SHOWN:
        output.say(f"... and {len(rows) - _ROWS_SHOWN:,} more. --all shows them.")


@verb_command
@_all_option
def diff(everything: bool, form: str, **terms: Any) -> None:
    """Compare an index at two times, or as known at two times.

    Without --to, the second state is the latest close. But with --known-at or --to-known-at it is the same
    time as the first, so that you see how one figure changed.

    \b
    groundrules diff global-100 --at 2024-06-21 --to 2024-06-24
    groundrules diff global-100 --at 2024-06-10 --known-at 2024-06-11T09:00Z
    """
    answer = open_ledger().diff(**terms)
    if form == "json":
        output.emit_json(answer)
    elif form == "csv":
        output.emit(answer.lines, form)
    else:
        _paragraphs(answer.sentences)
        if answer.lines:
            output.say()
            _shortened(answer.lines, columns.COMPARED_LINES, everything=everything)


@verb_command
@click.option(
    "--limit",
    metavar="N",
    type=click.IntRange(min=1),
    help=f"Only the latest N. Default: {_EVENTS_SHOWN} for a table, else all.",
)
@click.option("--before", metavar="POSITION", type=click.IntRange(min=1), help="Only earlier events.")
@_all_option
def log(limit: int | None, everything: bool, form: str, **filters: Any) -> None:
    """List the ledger's events, with who recorded each and when.

    --from and --to bound the day that an event counts for; --recorded-from and --known-at bound when it
    was recorded. Ticks and real-time values are listed only by --kind, and so are one security's prices.

    \b
    groundrules log --security NVDA
    groundrules log --kind restated
    groundrules log --index global-100 --from 2024-06-10 --to 2024-06-14 --format csv
    """
    if form != "table":
        output.emit(open_ledger().log(limit=limit, **filters), form)
        return
    limit = limit or (None if everything else _EVENTS_SHOWN)
    rows = open_ledger().log(limit=limit and limit + 1, **filters)
    if limit and len(rows) > limit:
        del rows[0]
        output.note(f"These are the latest {limit:,}. For earlier ones add --before {rows[0].position}.")
    output.emit(rows, form, _EVENTS, "No event matches.")


@verb_command
@_all_option
def entries(limit: int | None, everything: bool, form: str, **terms: Any) -> None:
    """List each command that recorded input, with its entry number.

    \b
    groundrules entries --limit 5
    """
    if limit is None and form == "table" and not everything:
        limit = _EVENTS_SHOWN
    rows = open_ledger().entries(limit=limit, **terms)
    if form == "table" and rows and rows[0].entry > 1:
        output.note(f"These are the latest {len(rows):,}. --all shows the others.")
    output.emit(rows, form, columns.ENTRIES)


@verb_command
@click.option(
    "--format",
    "form",
    type=click.Choice(["html", "json", "table", "csv"]),
    help="table and csv have the returns alone. Default: html, or table on a terminal or with --out.",
)
def report(indices: tuple[str, ...], form: str | None, **terms: Any) -> None:
    """Write a period's report for a board, as one HTML page.

    \b
    groundrules report --from 2024-04-01 --to 2024-06-30 --out second-quarter.html
    groundrules report --from 2024-04-01 --to 2024-06-30 --format json
    """
    from groundrules.adapters.export.report_page import report_html

    with output.progress_bar("Reporting"):
        result, out = open_ledger().report(*indices, **terms), terms["out"]
    form = form or ("table" if out or sys.stdout.isatty() else "html")
    if form == "html":
        output.write(report_html(result))
    elif form == "json":
        output.emit_json(result)
    elif form == "csv":
        output.emit_csv(result.indices, without=("levels",))
    else:
        output.emit(result.indices, form, _RETURNS, "No level was published then.")
    if out or form == "table":
        output.note(f"Wrote {out}." if out else "For the whole report, add --out FILE.html.")


@verb_command
def verify(form: str, **terms: Any) -> None:
    """Prove the ledger intact and its decisions right.

    It checks every event's digest and chain, runs the rules again from nothing, and compares the
    read model. It changes nothing. Keep the seal that it prints where the ledger's writers cannot reach it.

    \b
    groundrules verify
    groundrules verify --seal "$(cat last-audit.seal)"
    """
    with output.progress_bar("Verifying") as progress:
        result = open_ledger().verify(progress=progress, **terms)
    show_verification(result, form, result.summary)


def show_verification(result: Verification, form: str, summary: str) -> None:
    """Print the outcome of `verify` or `backup`, with its seal."""
    if form != "table":
        output.emit_one(result, form, "seal", "position", "days", "levels", "restatements", "pending_entries")
    else:
        output.say(summary)
        output.say(f"Seal: {result.seal}")
    for note in result.notes:
        output.note(note)
