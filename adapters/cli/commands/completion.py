"""Shell completion."""

import click
from click.shell_completion import get_completion_class


@click.command()
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def completion(ctx: click.Context, shell: str) -> None:
    """Print a script that completes commands and flags in your shell.

    \b
    eval "$(groundrules completion bash)"
    groundrules completion fish > ~/.config/fish/completions/groundrules.fish
    """
    completer = get_completion_class(shell)
    assert completer is not None
    click.echo(completer(ctx.find_root().command, {}, "groundrules", "_GROUNDRULES_COMPLETE").source())
