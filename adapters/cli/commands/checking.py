"""Commands that find suspicious data, and that work the desk's controls."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from groundrules.domain.messages import Message, call
from groundrules.domain.wording import counted, figure, listed
from ...output.columns import Column
from .. import output
from ..options import open_ledger
from ..previews import act_or_preview, preview_option
from ..verb_command import verb_command

if TYPE_CHECKING:
    from groundrules.application.checks.findings import Finding

_WAITING = [Column("entry", form="serial"), *map(Column, ("by", "command", "summary"))]


def _as_bool(_: click.Context, __: click.Parameter, value: str | None) -> bool | None:
    return None if value is None else value == "on"


@verb_command
def check(form: str, **terms: Any) -> None:
    """List suspicious data, with its likely cause and cure.

    The largest impact comes first. The exit status is 1 if a listed finding is not acknowledged.

    \b
    groundrules check --holding
    groundrules check --from 2024-06-10 --format json
    """
    with output.progress_bar("Checking"):
        findings = open_ledger().check(**terms)
    standing = sum(finding.acknowledged is None for finding in findings)
    if form == "json":
        output.emit_json(findings)
    elif form == "csv":
        output.emit_csv(findings, without=("impacts", "facts", "cures"))
    else:
        for finding in findings:
            _show_finding(finding)
        advice = Message("Mend the data, or if it is right: ", call("acknowledge", finding=..., reason=...))
        output.say(f"{counted(standing, 'finding')}. " + advice if standing else "Nothing suspicious.")
    if findings.left_out:
        output.note(f"{counted(findings.left_out, 'finding')} cannot matter to any index: --all shows them.")
    click.get_current_context().exit(1 if standing else 0)


def _show_finding(finding: Finding) -> None:
    from groundrules.application.publishing.restatement import basis_points

    heading = str(finding.date), finding.security, finding.kind, f"(id {finding.id})"
    output.say("  ".join(filter(None, heading)), bold=True)
    output.say("  " + finding.cause)
    if finding.impact_bp:
        holds = f" It holds {listed(finding.holds.split(';'), 4)}." if finding.holds else ""
        size = f"{basis_points(finding.impact_bp)} bp" if finding.is_sized else "not known"
        output.say(f"  Impact: {size}.{holds}")
    if finding.seat:
        output.say(f"  {finding.seat}")
    if finding.acknowledged is not None:
        output.say(f"  Acknowledged: {finding.acknowledged}")
    for cure in finding.cures if finding.acknowledged is None else ():
        output.say(Message(f"  {cure.words}: " if cure.words else "  ", cure))
    output.say()


@verb_command
def acknowledge(findings: tuple[str, ...], **terms: Any) -> None:
    """Record that the data behind a finding of `check` is right.

    The finding comes back if the figures behind it change.

    \b
    groundrules acknowledge 2024-06-10-ACME-5f0c1a --reason "profit warning; the exchange confirms the close"
    """
    output.conclude(open_ledger().acknowledge(*findings, **terms))


@verb_command
@click.option(
    "--four-eyes",
    type=click.Choice(["on", "off"]),
    callback=_as_bool,
    help="Whether everything but new closes and rates waits for a second person.",
)
def controls(form: str, **terms: Any) -> None:
    """Show or change the desk's controls.

    It lists what waits for approval. Under four eyes, loosening a control waits for approval too.

    \b
    groundrules controls
    groundrules controls --hold-bp 5 --four-eyes on --reason "oversight committee, 3 June"
    """
    state = open_ledger().controls(**terms)
    if form != "table":
        output.emit_one(state, form, "hold_bp", "four_eyes", "entry")
    else:
        output.say(f"hold-bp    {figure(state.hold_bp)}")
        output.say(f"four-eyes  {'on' if state.four_eyes else 'off'}")
        if state.waiting:
            output.say()
            output.say("Waiting for `approve`. `log --entry N` shows what each holds.", bold=True)
            output.table(state.waiting, _WAITING)
    if state.summary:
        output.warn(state.warnings)
        output.summarise(state, err=form != "table")


@verb_command
@preview_option
def approve(form: str, **terms: Any) -> None:
    """Approve entries that somebody else made under four eyes.

    \b
    groundrules approve 12 --preview
    groundrules approve 12 13 --by grace
    """
    act_or_preview("approve", form, terms)
