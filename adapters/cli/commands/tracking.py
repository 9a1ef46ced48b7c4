"""Commands for those who follow an index: what is coming, and its files."""

from __future__ import annotations

from typing import Any

import click

from groundrules.domain.messages import joined
from groundrules.domain.wording import counted
from ...output import columns
from .. import output
from ..options import open_ledger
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

    It lists facts not yet effective, reviews and their results, reserve lists, queued share updates,
    suspensions that will end in a deletion, and spun-off children that await their test.

    \b
    groundrules upcoming
    groundrules upcoming global-100 --to 2024-12-31 --ical index-dates.ics
    """
    rows = open_ledger().upcoming(*indices, ical=ical, **terms)
    if form == "ics":
        from groundrules.adapters.output.icalendar_file import to_icalendar

        output.write(to_icalendar(rows))
    else:
        output.emit(rows, form, columns.SCHEDULED, "Nothing is scheduled.")
    if ical:
        output.note(f"Wrote {ical}.")


@verb_command
def forecast(indices: tuple[str, ...], form: str, **terms: Any) -> None:
    """List each change of the coming index days, and record nothing.

    A change is marked as expected if closes that are still to come can alter it, and otherwise as fixed.

    \b
    groundrules forecast
    groundrules forecast global-100 --days 20 --format csv
    """
    import attrs

    with output.progress_bar("Looking ahead"):
        rows = open_ledger().forecast(*indices, **terms)
    # In a table, each sentence is given once, under a number.
    sentences = dict.fromkeys(row.depends_on for row in rows if row.depends_on and form == "table")
    notes = {sentence: f"[{number}]" for number, sentence in enumerate(sentences, 1)}
    if notes:
        rows[:] = [attrs.evolve(row, depends_on=notes.get(row.depends_on or "")) for row in rows]
    output.emit(
        rows, form, columns.FORECAST, f"No change is due in the next {counted(terms['days'], 'index day')}."
    )
    for sentence, mark in notes.items():
        output.say(f"{mark} {sentence}")


@verb_command
def reconcile(form: str, options: dict[str, Any], **terms: Any) -> None:
    """Compare an index with somebody else's constituents or levels.

    Each difference has its cause and its size. The exit status is 1 above the tolerance.

    \b
    groundrules reconcile global-100 holdings.csv --at 2024-06-10
    groundrules reconcile global-100 their-levels.xlsx --tolerance-bp 5
    """
    result = open_ledger().reconcile(**terms, **options)
    for reading in result.readings:
        output.note(reading)
    output.warn(result.warnings)
    output.say_lines(joined("\n", result.sentences), err=form != "table")
    if form != "table":
        output.emit(result.differences, form)
    elif result.differences:
        output.say()
        output.table(result.differences, columns.DISCREPANCIES, under="detail")
    click.get_current_context().exit(0 if result.agrees else 1)


@verb_command
def export(index: str, form: str, **terms: Any) -> None:
    """Write a day's subscriber files and its audit pack.

    Some files tell of days to come. While such a day would be held, they are left out, and the exit status
    is 1.

    \b
    groundrules export global-100 --at 2024-06-10 --out june-10
    groundrules export global-100 --at 2024-06-10 --known-at 2024-06-11T09:00Z --out as-first-published
    """
    done = open_ledger().export(index, **terms)
    if form == "table":
        output.say(f"Wrote {index} at the {done.phase} of {done.date} into {done.folder}", bold=True)
        output.say(f"Seal: {done.seal}")
        output.say()
    if form == "json":
        output.emit_json(done)
    else:
        output.emit(done.files, form, [columns.Column("file"), columns.Column("holds")])
    if done.note:
        output.note(done.note)
    output.tell_of_holds(done.holds)
    if done.holds:
        output.say_lines(
            f"\nThe files that tell of {done.holds[0].date} or later are withheld. To get them, lift the "
            "hold and export into a new folder, since an export overwrites nothing.",
            err=True,
        )
        click.get_current_context().exit(1)
