"""The commands for rulebooks, their calendars and scenarios. None of them needs a ledger."""

from __future__ import annotations

from typing import Any

import click

from groundrules.adapters.output import columns
from groundrules.adapters.output.columns import Column
from .. import output
from ..options import open_ledger
from ..verb_command import verb_command


@verb_command
def rulebooks(name: str | None, form: str) -> None:
    """List the built-in rulebooks, or print one to start from.

    To check a rulebook of your own, give its file to `launch --preview` or to `backtest`.

    \b
    groundrules rulebooks
    groundrules rulebooks global-100 > my-index.toml
    """
    ledger = open_ledger()
    if name is None:
        output.emit(ledger.rulebooks(), form, columns.RULEBOOKS)
        if form == "table":
            from groundrules.adapters.rulebooks.built_ins import example_names

            output.note(f"Examples to launch, extend, or print and edit: {', '.join(example_names())}.")
    elif form == "table":
        output.write(ledger.rulebooks(name))
    elif form == "json":
        import tomllib

        output.emit_json(tomllib.loads(ledger.rulebooks(name)))
    else:
        raise click.UsageError("A rulebook is not a table. Leave out --format for TOML, or ask for json.")


@verb_command
@click.option(
    "--format",
    "form",
    type=click.Choice(["table", "csv", "json"]),
    default="csv",
    help="Default: csv, to record.",
)
def closures(form: str, **terms: Any) -> None:
    """Print a market's holidays as an events table, for a rulebook's calendar.

    They come from a library of holidays, which can be wrong, so check them before you record them.

    \b
    groundrules closures US --from 2025-01-01 --to 2026-12-31 > closures.csv
    groundrules record closures.csv
    """
    rows = open_ledger().closures(**terms)
    output.emit(rows, form, [Column("effective"), Column("country"), Column("reason")])
    output.note(
        "Check these against the exchange's own list. Give a closure that was not planned its announced "
        "date, so that it moves no review."
    )


@verb_command
def scenario(paths: tuple[str, ...], form: str) -> None:
    """Run scenario files, and all those under a folder.

    Each runs through the engine on a ledger of its own, in memory. In a folder, scenarios are the files
    named *.scenario.yaml. The exit status is 1 unless all pass.

    \b
    groundrules scenario takeover.scenario.yaml
    groundrules scenario scenarios --format csv
    """
    with output.progress_bar("Running scenarios") as progress:
        results = open_ledger().scenario(*paths, progress=progress)
    if form == "table":
        for result in results:
            label = click.style(f"{result.status:6}", fg="green" if result.passed else "red")
            click.echo(f"{label}  ", nl=False)
            output.say(result.path)
            for line in result.report.splitlines():
                output.say(f"        {line}".rstrip())
        statuses = [result.status for result in results]
        counts = {"passed": "passed", "failed": "failed", "error": "could not be run"}
        output.say(", ".join(f"{statuses.count(s)} {words}" for s, words in counts.items() if s in statuses))
    else:
        output.emit(results, form)
    if not all(result.passed for result in results):
        click.get_current_context().exit(1)
