"""Commands that look after a ledger, and the shell's completion."""

from __future__ import annotations

import click

from .. import output
from ..options import open_ledger
from ..verb_command import verb_command
from .auditing import show_verification


@verb_command
def rebuild() -> None:
    """Make the read model again from the ledger's events.

    The ledger itself is not changed, and readers go on being answered meanwhile.

    \b
    groundrules rebuild
    """
    output.say(f"Rebuilt the read model from {open_ledger().rebuild():,} events.")


@verb_command
def backup(to: str, form: str) -> None:
    """Copy the ledger to a new file, even while it is in use.

    The file appears only once it is whole and verified. It is a ledger: name it with --db.

    \b
    groundrules backup backups/2024-06-28.db
    """
    with output.progress_bar("Backing up") as progress:
        result = open_ledger().backup(to, progress=progress)
    show_verification(result, form, f"Backed up to {to}. {result.summary}")


@verb_command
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


@click.command()
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def completion(ctx: click.Context, shell: str) -> None:
    """Print a script that completes commands and flags in your shell.

    \b
    eval "$(groundrules completion bash)"
    groundrules completion fish > ~/.config/fish/completions/groundrules.fish
    """
    from click.shell_completion import get_completion_class

    completer = get_completion_class(shell)
    assert completer is not None
    click.echo(completer(ctx.find_root().command, {}, "groundrules", "_GROUNDRULES_COMPLETE").source())
