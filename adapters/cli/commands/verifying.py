"""The command that checks the record."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from .. import output
from ..options import db_option, format_option, open_ledger

if TYPE_CHECKING:
    from groundrules.application.verification.verify import Verification

_COLUMNS = ("seal", "position", "days", "levels", "restatements", "pending_entries")


@click.command()
@click.option(
    "--seal", metavar="SEAL", help="Also prove that nothing up to this seal was changed or cut off."
)
@format_option
@db_option
def verify(seal: str | None, form: str) -> None:
    """Prove the ledger intact and its decisions right, and print its seal.

    It checks every event's digest and chain, runs the rules again from nothing, and compares the
    read model. It changes nothing. Keep the seal where the ledger's writers cannot reach it.

    \b
    groundrules verify
    groundrules verify --seal "$(cat last-audit.seal)"
    """
    with output.progress_bar("Verifying") as progress:
        result = open_ledger().verify(seal=seal, progress=progress)
    report(result, form, result.summary)


def report(result: Verification, form: str, summary: str) -> None:
    if form == "json":
        output.emit_json(result)
    elif form == "csv":
        from groundrules.adapters.output.csv_and_json import to_csv

        output.write(to_csv(_COLUMNS, [tuple(getattr(result, column) for column in _COLUMNS)]))
    else:
        output.say(summary)
        output.say(f"Seal: {result.seal}")
    for note in result.notes:
        output.note(note)
