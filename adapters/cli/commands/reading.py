"""Commands that say what was published."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from groundrules.adapters.output import columns
from groundrules.domain.wording import counted
from .. import output
from ..options import open_ledger
from ..verb_command import verb_command

if TYPE_CHECKING:
    from groundrules.projections.index_state.snapshot import IndexSnapshot


@verb_command
def show(form: str, **terms: Any) -> None:
    """Show an index's level, divisor and constituents at any time.

    \b
    groundrules show global-100
    groundrules show global-100 --at 2024-06-10
    groundrules show bbc-30 --at 2024-06-10T14:30+01:00 --known-at 2024-06-17T09:00Z
    """
    state = open_ledger().show(**terms)
    if form == "json":
        output.emit_json(state)
    else:
        if form == "table":
            _heading(state)
        output.emit(state.constituents, form, columns.CONSTITUENTS, "It has no constituents.")
    if state.note and form != "table":
        output.note(state.note)


def _heading(state: IndexSnapshot) -> None:
    moment = f"the {state.phase} of {state.date}" if state.status is None else f"{state.at}, {state.status}"
    output.say(f"{state.name} ({state.index}) at {moment}", bold=True)
    level, divisor = columns.FORMATS["level"], columns.FORMATS["divisor"]
    figures = {
        "Level": f"{state.level:{level}} {state.currency}",
        "Total return": state.total_return is not None and f"{state.total_return:{level}}",
        "Net return": state.net_return is not None and f"{state.net_return:{level}}",
        "Divisor": "none" if state.divisor is None else f"{state.divisor:{divisor}}",
        "Constituents": f"{len(state.constituents):,}",
        "Reserve list": ", ".join(state.reserve),
        "In force from": f"{state.in_force_from:%Y-%m-%d %H:%M:%S} UTC",
        "Restated": state.restated and counted(state.restated, "time"),
        "Note": state.note,
    }
    for label, figure in figures.items():
        if figure:
            output.say(f"{label:14}" + figure)
    output.say()


@verb_command
def levels(indices: tuple[str, ...], form: str, **terms: Any) -> None:
    """List closing levels, of every index or of those named.

    \b
    groundrules levels global-100 --from 2024-06-01
    groundrules levels global-sector --currency EUR --format csv > sectors.csv
    """
    rows = open_ledger().levels(*indices, **terms)
    output.emit(rows, form, columns.LEVELS, "No level was published then.")


@verb_command
def changes(indices: tuple[str, ...], form: str, **terms: Any) -> None:
    """List every adjustment, with its clause and its cause.

    \b
    groundrules changes global-100 --members-only --from 2024-06-01
    groundrules changes --security NVDA
    """
    rows = open_ledger().changes(*indices, **terms)
    output.emit(rows, form, columns.CHANGES, "Nothing changed then.")


@verb_command
def indices(form: str, **terms: Any) -> None:
    """List the indices that are running, with their latest levels.

    \b
    groundrules indices
    """
    rows = open_ledger().indices(**terms)
    output.emit(rows, form, columns.INDICES, "No index is launched. See `groundrules launch --help`.")
