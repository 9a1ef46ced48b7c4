"""Commands that record input, try it first, and withdraw it."""

from __future__ import annotations

from typing import Any

import click

from groundrules.adapters.output.columns import Column
from groundrules.domain.errors import nearest
from .. import output
from ..allocator import keep_freed_memory
from ..options import db_option, open_ledger
from ..previews import act_or_preview, preview_option, reason_or_preview, show_preview
from ..verb_command import verb_command

_PASSED_OVER = [*map(Column, ("security", "cause", "name", "source")), Column("row", form="serial")]


@verb_command
@preview_option
@click.option(
    "--list-passed-over", is_flag=True, help="List each row of a snapshot or feed that is left out."
)
def record(
    sources: tuple[str, ...], preview: bool, list_passed_over: bool, options: dict[str, Any], **terms: Any
) -> None:
    """Record securities, prices, rates and events from files.

    Each table is told apart by its columns. Either everything is recorded or nothing is, and what is
    on record already is passed over. It warns of what `check` finds in the new data.

    A list of securities with a date is a snapshot: its closes are recorded, and whatever else has changed
    becomes facts. Events with a status are notices, which may revise or withdraw earlier ones.

    \b
    groundrules record securities.csv prices.csv.gz events.xlsx
    groundrules record screener.csv --date 2025-10-28 --currency USD
    groundrules record closes.csv --correct "vendor sent Monday's file again"
    """
    if preview:
        previewed = open_ledger().preview(*sources, correct=terms["correct"], **options)
        if list_passed_over and previewed.passed_over:
            output.table(previewed.passed_over, _PASSED_OVER)
        show_preview(previewed, "table")
        return
    keep_freed_memory()
    with output.progress_bar("Recording"):
        result = open_ledger().record(*sources, **terms, **options)
    for reading in result.readings:
        output.note(reading)
    if list_passed_over and result.passed_over:
        output.table(result.passed_over, _PASSED_OVER)
    output.conclude(result)


@verb_command
def preview(sources: tuple[str, ...], options: dict[str, Any], form: str, **terms: Any) -> None:
    """Show what files would do to each index, and record nothing.

    A future date is valued at the latest closes. A past date shows the restatement that it would need.

    \b
    groundrules preview events.csv
    groundrules preview closes.csv --correct "vendor's second file" --format json
    """
    with output.progress_bar("Previewing"):
        result = open_ledger().preview(*sources, **terms, **options)
    show_preview(result, form)


class _Kinds(click.Group):
    """Its commands are made on demand, because the facts take too long to import for `groundrules --help`."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        from groundrules.domain.facts import KINDS

        return sorted(KINDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        from ..event_kinds import command_for

        kinds, kind = self.list_commands(ctx), cmd_name.lower().replace("-", "_")
        if kind in kinds:
            return command_for(kind)
        if ctx.resilient_parsing:
            return None
        hint = nearest(kind, kinds) or f" The kinds are {', '.join(kinds)}."
        raise click.UsageError(f"{cmd_name!r} is no kind of event.{hint}", ctx)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Flags may stand before the kind, so the kind is moved to the front."""
        from groundrules.domain.facts.fields import FIELDS

        bare = ["--preview", "--help", "-h", *(f"--{name}" for name in FIELDS if FIELDS[name].form == "flag")]
        place = 0
        while place < len(args) and args[place].startswith("-"):
            place += 1 if args[place] in bare or "=" in args[place] else 2
        if place < len(args):
            args = [args[place], *args[:place], *args[place + 1 :]]
        return super().parse_args(ctx, args)


@click.group(cls=_Kinds, subcommand_metavar="KIND SECURITY --effective DATE --FIELD VALUE...")
@db_option
def event() -> None:
    """Record one fact, and print it back as a sentence.

    `groundrules event KIND --help` lists the flags of a kind. With --preview, nothing is recorded.

    \b
    groundrules event split NVDA --effective 2024-06-10 --new 10 --held 1
    groundrules event merger XLNX --effective 2022-02-14 --acquirer AMD --ratio 1.7234:1 --preview
    groundrules event dividend KO --effective 2024-06-14 --amount 0.485 --id E7 --correct "typo"
    """


@verb_command
@reason_or_preview
def cancel(form: str, **terms: Any) -> None:
    """Withdraw a fact, a close, a rate or a launch. Nothing is erased.

    EVENT_ID is a fact's id, or one of price:TICKER:DATE, prices:DATE, rate:BASE/QUOTE:DATE, rates:DATE,
    security:ID, withholding:COUNTRY, weights:INDEX:DATE, field:NAME:DATE and launch:INDEX.

    \b
    groundrules cancel E1042 --reason "the deal fell through"
    groundrules cancel prices:2042-06-10 --reason "mistyped year"
    groundrules cancel launch:global-100 --preview
    """
    act_or_preview("cancel", form, terms)


@verb_command
@reason_or_preview
def undo(form: str, **terms: Any) -> None:
    """Withdraw all that one entry recorded.

    What it replaced comes back. It is refused if later entries depend on it. `entries` lists the numbers.

    \b
    groundrules undo 12 --preview
    groundrules undo 12 --reason "another desk's file"
    """
    act_or_preview("undo", form, terms)


@verb_command
def profiles(form: str) -> None:
    """List the vendors' layouts and your saved profiles.

    \b
    groundrules profiles
    """
    output.emit(open_ledger().profiles(), form, [Column("name"), Column("built_in"), Column("title")])
