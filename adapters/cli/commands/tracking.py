"""Commands for those who follow an index: what is coming, and its files."""

from __future__ import annotations

from typing import Any

import click

from .. import output
from ..options import format_option, open_ledger
from ..verb_command import verb_command


@verb_command
@click.option(
    "--ical", "--ics", metavar="FILE", type=click.Path(dir_okay=False), help="Also write an iCalendar file."
)
@click.option(
    "--format",
    "form",
    type=click.Choice(["table", "csv", "json", "ics"]),
    default="table",
    help="ics is iCalendar.",
)
def upcoming(indices: tuple[str, ...], ical: str | None, form: str, **terms: Any) -> None:
    """List what is scheduled after the last published close.

    Facts not yet effective, reviews and their results, reserve lists, queued share updates, suspensions
    that will end in a deletion, and spun-off children that await their test.

    \b
    groundrules upcoming
    groundrules upcoming global-100 --to 2024-12-31 --ical index-dates.ics
    """
    rows = open_ledger().upcoming(*indices, ical=ical, **terms)
    if form == "ics":
        from groundrules.adapters.output.icalendar_file import to_icalendar

        output.write(to_icalendar(rows))
    else:
        layout = dict.fromkeys(("date", "kind", "index", "security", "detail"), "")
        output.emit(rows, form, layout, "Nothing is scheduled.")
    if ical:
        output.note(f"Wrote {ical}.")


@verb_command
@format_option
def export(index: str, form: str, **terms: Any) -> None:
    """Write a day's subscriber files and its audit pack.

    \b
    groundrules export global-100 --at 2024-06-10 --out june-10
    groundrules export global-100 --at 2024-06-10 --known-at 2024-06-11T09:00Z --out as-first-published
    """
    done = open_ledger().export(index, **terms)
    if form == "json":
        output.emit_json(done)
        return
    if form == "table":
        output.say(f"Wrote {index} at the {done.phase} of {done.date} into {done.folder}", bold=True)
        output.say(f"Seal: {done.seal}")
        output.say()
    output.emit(done.files, form, {"file": "", "holds": ""})
    if done.note:
        output.note(done.note)
