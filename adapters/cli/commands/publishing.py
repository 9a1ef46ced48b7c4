"""Commands that launch and amend indices, and publish their days."""

from __future__ import annotations

from typing import Any

import click

from groundrules.domain.errors import GroundrulesError
from ...output.columns import Column
from .. import output
from ..options import open_ledger
from ..previews import act_or_preview, preview_option, reason_or_preview
from ..verb_command import verb_command

_OUTCOMES = [
    *map(Column, ("index", "status", "through")),
    Column("level", form="level"),
    Column("change", form="move"),
    Column("held_on"),
    Column("held_change", form="move"),
    Column("held_by"),
    Column("doubts"),
]
_dry_run_option = click.option(
    "--dry-run", "--preview", is_flag=True, help="Show what would be published, and record nothing."
)


@verb_command
@preview_option
def launch(form: str, **terms: Any) -> None:
    """Start an index from a built-in rulebook or a TOML file.

    \b
    groundrules launch global-100 --on 2024-01-02
    groundrules launch my-index.toml --on 2024-01-02 --preview
    groundrules launch my-index.toml --on 2024-01-02 --base 100 --currency EUR
    groundrules launch global-100 --on 2024-01-02 --base 2417.35 --constituents members.csv
    """
    act_or_preview("launch", form, terms)


@verb_command
@reason_or_preview
def amend(form: str, **terms: Any) -> None:
    """Move an index to another rulebook, with no jump in its level.

    \b
    groundrules amend cnbc-300-2009 --to cnbc-300 --on 2024-03-18 --reason "board decision of 5 March"
    groundrules amend global-100 --to my-index.toml --on 2024-03-18 --preview
    """
    act_or_preview("amend", form, terms)


@verb_command
@reason_or_preview
def cease(form: str, **terms: Any) -> None:
    """End an index at a close. Its history stays.

    \b
    groundrules cease bbc-30 --on 2024-12-31 --reason "board decision of 5 November"
    """
    act_or_preview("cease", form, terms)


@verb_command
@_dry_run_option
def publish(indices: tuple[str, ...], form: str, **terms: Any) -> None:
    """Publish each index that is not held. This is the daily command.

    An index is held on a day if suspicious data could move it by the threshold that `controls` sets. It is
    also held if the day cannot be calculated, if published days need correcting, or if an entry waits for
    approval. The exit status is 1 if any index is held.

    \b
    groundrules publish --dry-run
    groundrules publish --out outbox
    groundrules publish global-100 --forward "split recorded late"
    """
    with output.progress_bar("Publishing") as progress:
        result = open_ledger().publish(*indices, progress=progress, **terms)
    output.warn(result.warnings, output.MORE_WARNINGS)
    output.emit(result.outcomes, form, _OUTCOMES)
    output.tell_of_holds(result.holds)
    output.sum_up(result.summary, form)
    click.get_current_context().exit(1 if result.holds else 0)


@verb_command
@_dry_run_option
def run(indices: tuple[str, ...], form: str, **terms: Any) -> None:
    """Calculate indices up to the last day with prices.

    The same things hold it as hold `publish`. If facts now on record would change a published figure, it
    shows the effect and stops that index.

    \b
    groundrules run global-100 --through 2024-06-28
    groundrules run --despite "loading ten years of history"
    groundrules run --restate "split recorded late"
    groundrules run --forward "split recorded late" --preview
    """
    try:
        with output.progress_bar("Running") as progress:
            result = open_ledger().run(*indices, progress=progress, **terms)
    except GroundrulesError as error:
        if partly := getattr(error, "result", None):
            output.warn(partly.warnings, output.MORE_WARNINGS)
        raise
    output.warn(result.warnings, output.MORE_WARNINGS)
    if form != "table":
        output.emit_one(result, form, "days", "first_day", "through")
    output.say_lines(result.summary, err=form != "table")
