"""Commands that launch and amend indices, and publish their days."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from groundrules.domain.errors import GroundrulesError
from groundrules.domain.messages import Message, call, joined
from ...output.columns import PREVIEWED_LINES, Column
from .. import output
from ..options import format_option, open_ledger
from ..previews import mend, preview_option, reason_option
from ..verb_command import verb_command

if TYPE_CHECKING:
    from groundrules.application.lifecycle.rules_preview import RulesPreview

_MORE_WARNINGS = Message("To see the rest: ", call("log", kind="warned"))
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
@format_option
def launch(preview: bool, form: str, by: str | None, despite: str | None, **terms: Any) -> None:
    """Start an index from a built-in rulebook or a TOML file.

    \b
    groundrules launch global-100 --on 2024-01-02
    groundrules launch my-index.toml --on 2024-01-02 --preview
    groundrules launch my-index.toml --on 2024-01-02 --base 100 --currency EUR
    groundrules launch global-100 --on 2024-01-02 --base 2417.35 --constituents members.csv
    """
    with output.progress_bar("Launching") as progress:
        if preview:
            previewed = open_ledger().preview_launch(progress=progress, **terms)
        else:
            result = open_ledger().launch(progress=progress, by=by, despite=despite, **terms)
    if preview:
        _show_rules_preview(previewed, form)
    else:
        output.conclude(result, form, rest=_MORE_WARNINGS)


@verb_command
@reason_option
@preview_option
@format_option
def amend(preview: bool, form: str, reason: str | None, by: str | None, **terms: Any) -> None:
    """Move an index to another rulebook, with no jump in its level.

    \b
    groundrules amend cnbc-300-2009 --to cnbc-300 --on 2024-03-18 --reason "board decision of 5 March"
    groundrules amend global-100 --to my-index.toml --on 2024-03-18 --preview
    """
    if preview:
        _show_rules_preview(open_ledger().preview_amend(**terms), form)
    else:
        mend("amend", preview=False, reason=reason, by=by, form=form, **terms)


def _show_rules_preview(preview: RulesPreview, form: str) -> None:
    from groundrules.application.lifecycle.left_out import sentences_on
    from groundrules.application.publishing.holds import messages_of

    output.warn(preview.warnings)
    if form == "json":
        output.emit_json(preview)
        return
    output.emit(preview.constituents, form, PREVIEWED_LINES, "It would have no constituent.")
    restatements = [f"  {each}" for each in preview.restatements]
    lines = [
        *sentences_on(preview.left_out),
        *(["It would need a restatement:", *restatements] if restatements else []),
        *messages_of(preview.holds),
        f"{preview.summary} Nothing was recorded.",
    ]
    output.say_lines("\n" * (form == "table") + joined("\n", lines), err=form != "table")


@verb_command
@reason_option
@preview_option
@format_option
def cease(**terms: Any) -> None:
    """End an index at a close. Its history stays.

    \b
    groundrules cease bbc-30 --on 2024-12-31 --reason "board decision of 5 November"
    """
    mend("cease", **terms)


@verb_command
@_dry_run_option
@format_option
def publish(indices: tuple[str, ...], form: str, **terms: Any) -> None:
    """Publish every index that nothing holds: the daily command.

    A finding that could move an index by the threshold of `controls` holds it on that day, and so do a
    fault, a pending restatement and a missing approval. The exit status is 1 if any index is held.

    \b
    groundrules publish --dry-run
    groundrules publish --out outbox
    groundrules publish global-100 --forward "split recorded late"
    """
    from groundrules.application.publishing.holds import messages_of

    with output.progress_bar("Publishing") as progress:
        result = open_ledger().publish(*indices, progress=progress, **terms)
    output.warn(result.warnings, _MORE_WARNINGS)
    output.emit(result.outcomes, form, _OUTCOMES)
    for message in messages_of(result.holds):
        output.say_lines("\n" + message, err=True)
    output.say_lines("\n" * (form == "table") + result.summary, err=form != "table")
    click.get_current_context().exit(1 if result.holds else 0)


@verb_command
@_dry_run_option
@format_option
def run(indices: tuple[str, ...], form: str, **terms: Any) -> None:
    """Calculate indices up to the last day with prices.

    It is held as `publish` is. If facts now on record would change a published figure, it shows the effect
    and stops that index.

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
            output.warn(partly.warnings, _MORE_WARNINGS)
        raise
    output.warn(result.warnings, _MORE_WARNINGS)
    if form != "table":
        output.emit_one(result, form, "days", "first_day", "through")
    output.say_lines(result.summary, err=form != "table")
