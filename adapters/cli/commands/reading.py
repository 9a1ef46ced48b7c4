"""Commands that say what was published."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from .. import output
from ..options import (
    at_option,
    db_option,
    format_option,
    from_option,
    known_at_option,
    open_ledger,
    to_option,
)
from ..output import DIVISOR, FACTOR, LEVEL, PERCENT, PRICE, WHOLE

if TYPE_CHECKING:
    from groundrules.projections.index_state.snapshot import IndexSnapshot

_CONSTITUENTS = {
    "security": "",
    "name": "",
    "weight": PERCENT,
    "price": PRICE,
    "currency": "",
    "rate": FACTOR,
    "shares": WHOLE,
    "investability": FACTOR,
    "capping": FACTOR,
}
INDICES = {
    "index": "",
    "level": LEVEL,
    "change": "+.2%",
    "currency": "",
    "constituents": WHOLE,
    "last_day": "",
    "ended": "",
    "name": "",
}


@click.command()
@click.argument("index")
@at_option
@known_at_option
@format_option
@db_option
def show(index: str, at: str | None, known_at: str | None, form: str) -> None:
    """Show an index's level, divisor and constituents at any time.

    \b
    groundrules show global-100
    groundrules show global-100 --at 2024-06-10
    groundrules show bbc-30 --at 2024-06-10T14:30+01:00 --known-at 2024-06-17T09:00Z
    """
    state = open_ledger().show(index, at=at, known_at=known_at)
    if form == "json":
        output.emit_json(state)
    else:
        if form == "table":
            _heading(state)
        output.emit(state.constituents, form, _CONSTITUENTS, "It has no constituents.")
    if state.note and form != "table":
        output.note(state.note)


def _heading(state: IndexSnapshot) -> None:
    moment = f"the {state.phase} of {state.date}" if state.status is None else f"{state.at}, {state.status}"
    output.say(f"{state.name} ({state.index}) at {moment}", bold=True)
    figures = {
        "Level": f"{state.level:{LEVEL}} {state.currency}",
        "Total return": state.total_return is not None and f"{state.total_return:{LEVEL}}",
        "Net return": state.net_return is not None and f"{state.net_return:{LEVEL}}",
        "Divisor": "none" if state.divisor is None else f"{state.divisor:{DIVISOR}}",
        "Constituents": f"{len(state.constituents):,}",
        "Reserve list": ", ".join(state.reserve),
        "In force from": f"{state.in_force_from:%Y-%m-%d %H:%M:%S} UTC",
        "Note": state.note,
    }
    for label, figure in figures.items():
        if figure:
            output.say(f"{label:14}{figure}")
    output.say()


@click.command()
@click.argument("indices", metavar="[INDEX]...", nargs=-1)
@from_option
@to_option
@known_at_option
@click.option("--currency", metavar="CCY", help="Convert by the rate's change since the launch.")
@format_option
@db_option
def levels(
    indices: tuple[str, ...],
    start: str | None,
    end: str | None,
    known_at: str | None,
    currency: str | None,
    form: str,
) -> None:
    """List closing levels, of every index or of those named.

    \b
    groundrules levels global-100 --from 2024-06-01
    groundrules levels global-sector --currency EUR --format csv > sectors.csv
    """
    rows = open_ledger().levels(*indices, start=start, end=end, known_at=known_at, currency=currency)
    layout = {"date": "", "index": "", "level": LEVEL, "total_return": LEVEL, "net_return": LEVEL}
    output.emit(
        rows, form, layout | {"divisor": DIVISOR, "constituents": WHOLE}, "No level was published then."
    )


@click.command()
@click.argument("indices", metavar="[INDEX]...", nargs=-1)
@from_option
@to_option
@known_at_option
@click.option("--security", metavar="ID", help="Only this security's changes.")
@click.option("--members-only", is_flag=True, help="Only additions and removals.")
@format_option
@db_option
def changes(
    indices: tuple[str, ...],
    start: str | None,
    end: str | None,
    known_at: str | None,
    security: str | None,
    members_only: bool,
    form: str,
) -> None:
    """List every adjustment, with its clause and its cause.

    \b
    groundrules changes global-100 --members-only --from 2024-06-01
    groundrules changes --security NVDA
    """
    rows = open_ledger().changes(
        *indices, start=start, end=end, known_at=known_at, security=security, members_only=members_only
    )
    layout = dict.fromkeys(("date", "index", "security", "change", "rule", "cause"), "")
    output.emit(
        rows, form, layout | {"divisor_before": DIVISOR, "divisor_after": DIVISOR}, "Nothing changed then."
    )


@click.command()
@known_at_option
@format_option
@db_option
def indices(known_at: str | None, form: str) -> None:
    """List the indices that are running, with their latest levels.

    \b
    groundrules indices
    """
    output.emit(
        open_ledger().indices(known_at=known_at),
        form,
        INDICES,
        "No index is launched. See `groundrules launch --help`.",
    )
