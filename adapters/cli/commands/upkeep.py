"""Commands that look after a ledger."""

from __future__ import annotations

import click

from .. import output
from ..options import db_option, format_option, open_ledger
from .verifying import report


@click.command()
@db_option
def rebuild() -> None:
    """Make the read model again from the ledger's events.

    The ledger itself is not changed, and readers go on being answered meanwhile.

    \b
    groundrules rebuild
    """
    output.say(f"Rebuilt the read model from {open_ledger().rebuild():,} events.")


@click.command()
@click.argument("to", metavar="FILE", type=click.Path())
@format_option
@db_option
def backup(to: str, form: str) -> None:
    """Copy the ledger to a new file while it is in use, and verify the copy.

    The file appears only once it is whole and verified. It is a ledger: name it with --db.

    \b
    groundrules backup backups/2024-06-28.db
    """
    with output.progress_bar("Backing up") as progress:
        result = open_ledger().backup(to, progress=progress)
    report(result, form, f"Backed up to {to}. {result.summary}")


@click.command()
@click.argument("to", metavar="PATH_OR_URL")
@db_option
def copy(to: str) -> None:
    """Copy the ledger to another database, with its seal unchanged.

    If the destination holds an earlier copy of this ledger, only the newer events are sent.

    \b
    groundrules copy postgresql://indices@db.example.com/indices
    groundrules copy local.db --db postgresql://indices@db.example.com/indices
    """
    with output.progress_bar("Copying") as progress:
        result = open_ledger().copy(to, progress=progress)
    output.say(result.summary)
    output.say(f"Seal: {result.seal}")
