"""Commands that record input and publish days."""

from __future__ import annotations

from typing import Any

import click

from .. import output
from ..options import by_option, db_option, format_option, open_ledger
from ..reading_flags import reading_flags


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=click.Path())
@by_option
@click.option("--correct", metavar="REASON", help="Replace values that are on record, and say why.")
@reading_flags
@db_option
def record(files: tuple[str, ...], by: str | None, correct: str | None, options: dict[str, Any]) -> None:
    """Record securities, prices, rates and events from files.

    Each table is told apart by its columns. Either everything is recorded or nothing is, and what is
    on record already is passed over. It warns of what `check` finds in the new data.

    \b
    groundrules record securities.csv prices.csv.gz events.xlsx
    groundrules record closes.csv --correct "vendor sent Monday's file again"
    """
    with output.progress_bar("Recording"):
        result = open_ledger().record(*files, by=by, correct=correct, **options)
    for reading in result.readings:
        output.note(reading)
    for warning in result.warnings:
        output.warn([warning])
    output.say(result.summary)


@click.command()
@click.argument("event_id")
@click.option("--reason", required=True, metavar="TEXT", help="Why it is withdrawn.")
@by_option
@db_option
def cancel(event_id: str, reason: str, by: str | None) -> None:
    """Withdraw a fact, a price or a rate. Nothing is erased.

    \b
    groundrules cancel E1042 --reason "the deal fell through"
    groundrules cancel price:NVDA:2024-06-10 --reason "no trade that day"
    groundrules cancel prices:2042-06-10 --reason "mistyped year"
    groundrules cancel rate:EUR/USD:2024-06-10 --reason "stale quote"
    """
    result = open_ledger().cancel(event_id, reason=reason, by=by)
    output.warn(result.warnings)
    output.say(result.summary)


@click.command()
@click.argument("rulebook")
@click.option("--on", required=True, metavar="DATE", help="The close at which it starts.")
@click.option("--as", "as_", metavar="ID", help="The index's id. Default: the rulebook's.")
@click.option("--base", type=float, metavar="N", help="The first level. Default: the rulebook's.")
@click.option("--currency", metavar="CCY", help="The currency to publish in. Default: the rulebook's.")
@click.option(
    "--constituents", type=click.Path(), metavar="FILE", help="Start with these lines and capping factors."
)
@by_option
@db_option
def launch(rulebook: str, **terms: Any) -> None:
    """Start an index from a built-in rulebook or a TOML file.

    \b
    groundrules launch global-100 --on 2024-01-02
    groundrules launch my-index.toml --on 2024-01-02 --base 100 --currency EUR
    groundrules launch global-100 --on 2024-01-02 --base 2417.35 --constituents members.csv
    """
    with output.progress_bar("Launching") as progress:
        result = open_ledger().launch(rulebook, progress=progress, **terms)
    output.warn(result.warnings, "See `groundrules log --kind warned`.")
    output.say(result.summary)


@click.command()
@click.argument("index")
@click.option("--to", required=True, metavar="RULEBOOK", help="A built-in name or a TOML file.")
@click.option("--on", required=True, metavar="DATE", help="The first day under the new rulebook.")
@click.option("--reason", required=True, metavar="TEXT", help="Why it moves.")
@by_option
@db_option
def amend(index: str, to: str, on: str, reason: str, by: str | None) -> None:
    """Move an index to another rulebook, with no jump in its level.

    \b
    groundrules amend cnbc-300-2009 --to cnbc-300 --on 2024-03-18 --reason "board decision of 5 March"
    """
    fact = open_ledger().amend(index, to=to, on=on, reason=reason, by=by)
    output.say(
        f"{index} follows {fact.rulebook.id} from the open of {fact.day}. The event's id is {fact.id}."
    )


@click.command()
@click.argument("indices", metavar="[INDEX]...", nargs=-1)
@click.option("--through", metavar="DATE", help="Stop after this day.")
@click.option(
    "--restate", metavar="REASON", help="Supersede published days that late or corrected facts change."
)
@by_option
@format_option
@db_option
def run(
    indices: tuple[str, ...], through: str | None, restate: str | None, by: str | None, form: str
) -> None:
    """Calculate indices up to the last day with prices.

    If facts now on record would change a published figure, it shows the effect and stops.

    \b
    groundrules run
    groundrules run global-100 --through 2024-06-28
    groundrules run --restate "split recorded late"
    """
    with output.progress_bar("Running") as progress:
        result = open_ledger().run(*indices, through=through, restate=restate, by=by, progress=progress)
    output.warn(result.warnings, "See `groundrules log --kind warned`.")
    if form == "json":
        output.emit_json(result)
        return
    if form == "csv":
        from groundrules.adapters.output.csv_and_json import to_csv

        output.write(
            to_csv(("days", "first_day", "through"), [(result.days, result.first_day, result.through)])
        )
        return
    if result.restatements:
        output.say("Restated:")
        for line in "\n".join(f"  {restatement}" for restatement in result.restatements).split("\n"):
            output.say(line)
    names = ", ".join(result.families) if len(result.families) <= 6 else f"{len(result.families):,} launches"
    if result.days:
        output.say(
            f"Published {result.days:,} day{'s' * (result.days != 1)} of {names}, through {result.through}."
        )
    else:
        output.say(f"Nothing new: {names} stand{'s' * (len(result.families) == 1)} at {result.through}.")
