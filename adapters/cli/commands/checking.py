"""Commands that find suspicious data, and accept it."""

from __future__ import annotations

import shlex
from typing import Any

import click

from groundrules.domain.wording import counted
from .. import output
from ..options import format_option, named_location, open_ledger
from ..verb_command import verb_command


@verb_command
@click.option("--all", "acknowledged", is_flag=True, help="List acknowledged findings too.")
@format_option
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
        output.say(f"{counted(standing, 'finding')}. {advice}" if standing else "Nothing suspicious.")
    click.get_current_context().exit(1 if standing else 0)


@verb_command
def acknowledge(findings: tuple[str, ...], **terms: Any) -> None:
    """Record that the data behind a finding of `check` is right.

    The finding comes back if the figures behind it change.

    \b
    groundrules acknowledge 2024-06-10-ACME-5f0c1a --reason "profit warning; the exchange confirms the close"
    """
    output.say(open_ledger().acknowledge(*findings, **terms).summary)
