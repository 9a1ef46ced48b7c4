"""Commands of an operator's day: record one fact, try input first, look ahead, and look for slips."""

from __future__ import annotations

import shlex
from typing import Any

import click

from groundrules.domain.errors import nearest
from .. import output
from ..options import by_option, db_option, format_option, named_location, open_ledger
from ..preview_output import show_preview
from ..reading_flags import reading_flags

_WITHOUT_A_VALUE = ("--preview", "--periodic", "--help", "-h")


class _Kinds(click.Group):
    """Its commands are made on demand, because the facts take too long to import for `groundrules --help`."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        from groundrules.domain.facts import KINDS

        return sorted(KINDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        from .event_kinds import command_for

        kinds, kind = self.list_commands(ctx), cmd_name.lower().replace("-", "_")
        if kind in kinds:
            return command_for(kind)
        if ctx.resilient_parsing:
            return None
        hint = nearest(kind, kinds) or f" The kinds are {', '.join(kinds)}."
        raise click.UsageError(f"{cmd_name!r} is no kind of event.{hint}", ctx)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Flags may stand before the kind, so the kind is moved to the front."""
        place = 0
        while place < len(args) and args[place].startswith("-"):
            place += 1 if args[place] in _WITHOUT_A_VALUE or "=" in args[place] else 2
        if place < len(args):
            args = [args[place], *args[:place], *args[place + 1 :]]
        return super().parse_args(ctx, args)


@click.group(cls=_Kinds, subcommand_metavar="KIND SECURITY --effective DATE --FIELD VALUE...")
@db_option
def event() -> None:
    """Record one fact, and hear it back in words.

    `groundrules event KIND --help` lists the flags of a kind. With --preview, nothing is recorded.

    \b
    groundrules event split NVDA --effective 2024-06-10 --new 10 --held 1
    groundrules event merger XLNX --effective 2022-02-14 --acquirer AMD --ratio 1.7234:1 --preview
    groundrules event dividend KO --effective 2024-06-14 --amount 0.485 --id E7 --correct "typo"
    """


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=click.Path())
@click.option("--correct", metavar="REASON", help="Let the files replace values that are on record.")
@reading_flags
@format_option
@db_option
def preview(files: tuple[str, ...], correct: str | None, options: dict[str, Any], form: str) -> None:
    """Show what files would do to each index, and record nothing.

    A future date is valued at the latest closes. A past date shows the restatement that it would need.

    \b
    groundrules preview events.csv
    groundrules preview closes.csv --correct "vendor's second file" --format json
    """
    with output.progress_bar("Previewing"):
        result = open_ledger().preview(*files, correct=correct, **options)
    show_preview(result, form)


@click.command()
@click.argument("indices", metavar="[INDEX]...", nargs=-1)
@click.option("--to", "end", metavar="DATE", help="The last day. Default: all facts, and the next reviews.")
@click.option("--ical", "--ics", type=click.Path(dir_okay=False), help="Also write an iCalendar file.")
@click.option(
    "--format",
    "form",
    type=click.Choice(["table", "csv", "json", "ics"]),
    default="table",
    help="ics is iCalendar.",
)
@db_option
def upcoming(indices: tuple[str, ...], end: str | None, ical: str | None, form: str) -> None:
    """List what is scheduled after the last published close.

    Facts not yet effective, reviews and their results, reserve lists, queued share updates, suspensions
    that will end in a deletion, and spun-off children that await their test.

    \b
    groundrules upcoming
    groundrules upcoming global-100 --to 2024-12-31 --ical index-dates.ics
    """
    rows = open_ledger().upcoming(*indices, end=end, ical=ical)
    if form == "ics":
        from groundrules.adapters.output.icalendar_file import to_icalendar

        output.write(to_icalendar(rows))
    else:
        layout = dict.fromkeys(("date", "kind", "index", "security", "detail"), "")
        output.emit(rows, form, layout, "Nothing is scheduled.")
    if ical:
        output.note(f"Wrote {ical}.")


@click.command()
@click.option("--from", "start", metavar="DATE", help="Only findings from this day on.")
@click.option("--to", "end", metavar="DATE", help="Only findings up to this day.")
@click.option("--security", metavar="ID", help="Only this security's findings.")
@click.option("--all", "acknowledged", is_flag=True, help="List acknowledged findings too.")
@format_option
@db_option
def check(form: str, **terms: Any) -> None:
    """List suspicious data, with its likely cause and cure.

    The exit status is 1 if any finding is not acknowledged.

    \b
    groundrules check
    groundrules check --from 2024-06-10 --format json
    """
    import attrs

    with output.progress_bar("Checking"):
        findings = open_ledger().check(**terms)
    # A pasted command must reach this ledger. A URL may hold a password, so it is not repeated.
    if (location := named_location()) and "://" not in location:
        program = f"groundrules --db {shlex.quote(location)}"
        findings[:] = [
            attrs.evolve(f, command=f.command.replace("groundrules", program, 1)) for f in findings
        ]
    standing = sum(finding.acknowledged is None for finding in findings)
    if form != "table":
        output.emit(findings, form, {})
    else:
        for finding in findings:
            output.say(f"{finding.date}  {finding.security}  {finding.kind}  (id {finding.id})", bold=True)
            output.say(f"  {finding.cause}")
            reason = finding.acknowledged
            output.say(f"  {finding.command}" if reason is None else f"  Acknowledged: {reason}")
            output.say()
        advice = "Mend the data, or if it is right: groundrules acknowledge ID --reason TEXT"
        output.say(
            f"{standing:,} finding{'s' * (standing != 1)}. {advice}" if standing else "Nothing suspicious."
        )
    click.get_current_context().exit(1 if standing else 0)


@click.command()
@click.argument("findings", metavar="FINDING...", nargs=-1, required=True)
@click.option("--reason", required=True, metavar="TEXT", help="Why the data is right.")
@by_option
@db_option
def acknowledge(findings: tuple[str, ...], reason: str, by: str | None) -> None:
    """Record that the data behind a finding of `check` is right.

    The finding comes back if the figures behind it change.

    \b
    groundrules acknowledge 2024-06-10-ACME-5f0c1a --reason "profit warning; the exchange confirms the close"
    """
    output.say(open_ledger().acknowledge(*findings, reason=reason, by=by).summary)
