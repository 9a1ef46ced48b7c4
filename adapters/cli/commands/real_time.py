"""Commands that publish values through the day, and that change their status."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from .. import output
from ..options import open_ledger
from ..verb_command import verb_command

if TYPE_CHECKING:
    from groundrules.application.real_time.control import Instruction
    from groundrules.projections.index_state.real_time_values import LiveValue

_COLUMNS = ("time", "index", "level", "status")
_INTERRUPTED = 130
_INDEX_WIDTH = len("global-sector.general-industrials")


class _Printer:
    """Writes values as they come, so that the output is whole whenever the feed ends."""

    def __init__(self, form: str) -> None:
        self._form, self._begun = form, False

    def __call__(self, values: Sequence[LiveValue]) -> None:
        from groundrules.adapters.output.csv_and_json import to_csv

        stamps = {time: time.isoformat() for time in {value.time for value in values}}
        rows = [(stamps[value.time], value.index, value.level, value.status) for value in values]
        if self._form == "csv":
            text = to_csv(_COLUMNS, rows)
            output.write(text.partition("\n")[2] if self._begun else text)
        elif self._form == "json":
            from msgspec.json import encode

            objects = (encode(dict(zip(_COLUMNS, row, strict=True))).decode() for row in rows)
            # The comma leads, so that each line is complete as soon as it is written.
            output.write((", " if self._begun else "[ ") + "\n, ".join(objects) + "\n")
        else:
            if not self._begun:
                output.say(f"{'time':25}  {'index':{_INDEX_WIDTH}}  {'level':>12}  status", bold=True)
            lines = (
                f"{t}  {index:{_INDEX_WIDTH}}  {level:12,.2f}  {status}\n" for t, index, level, status in rows
            )
            output.write("".join(lines))
        self._begun = True

    def end(self, *, refused: bool) -> None:
        if self._begun:
            output.write("]\n" if self._form == "json" else "")
        elif not refused:
            output.write({"json": "[]\n", "csv": ",".join(_COLUMNS) + "\n"}.get(self._form, ""))


@verb_command
def live(ticks: str, form: str, **terms: Any) -> None:
    """Publish real-time values from a file of ticks, or from -.

    It opens the day after the last close. Ticks have the columns time, security and price, or time, base,
    quote and rate. A bad tick is reported and left out. Started again, it goes on from its last value.

    \b
    groundrules live ticks.csv --replay
    tail -n +1 -f ticks.csv | groundrules live - --format csv
    """
    from groundrules.domain.errors import GroundrulesError

    printer = _Printer(form)
    try:
        report = open_ledger().live(
            sys.stdin.buffer if ticks == "-" else ticks,
            on_values=printer,
            on_warning=lambda warning: output.warn([warning]),
            **terms,
        )
    except KeyboardInterrupt:
        printer.end(refused=False)
        output.note("Stopped. Every value shown is on record; start `live` again to go on.")
        raise click.exceptions.Exit(_INTERRUPTED) from None
    except GroundrulesError:
        printer.end(refused=True)
        raise
    printer.end(refused=False)
    output.note(str(report))
    click.get_current_context().exit(1 if report.holds else 0)


@verb_command
def hold(form: str, **terms: Any) -> None:
    """Hold an index at its last good real-time value.

    It takes effect with the next value, and lasts until `release`. A series' id stands for all its indices.

    \b
    groundrules hold bbc-30 --reason "the Tokyo feed is sending stale prices"
    """
    _confirm(open_ledger().hold(**terms), form)


@verb_command
def release(form: str, **terms: Any) -> None:
    """Release an index that is held or indicative.

    The next value is the level as the ticks then give it, however far it has moved.

    \b
    groundrules release bbc-30 --reason "the move is real"
    """
    _confirm(open_ledger().release(**terms), form)


@verb_command
def indicative(form: str, **terms: Any) -> None:
    """Declare an index's real-time values indicative.

    They go on moving, with the status IND, from the next value until `release`.

    \b
    groundrules indicative cnbc-300 --reason "exchange rates are delayed"
    """
    _confirm(open_ledger().indicative(**terms), form)


def _confirm(instruction: Instruction, form: str) -> None:
    if form == "json":
        output.emit_json(instruction)
    elif form == "csv":
        rows = [(index, instruction.action, instruction.reason) for index in instruction.indices]
        output.write_csv(("index", "action", "reason"), rows)
    else:
        output.say(str(instruction))
