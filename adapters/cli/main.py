"""The `groundrules` program: finds the command, and turns every refusal into a message and an exit status."""

from __future__ import annotations

import atexit
import gc
import io
import os
import sys
from contextlib import suppress
from importlib import import_module
from typing import Any

import click

from groundrules.domain.errors import GroundrulesError, nearest
from . import output
from .cures import for_terminal
from .options import db_option

# The headings of the help, each with its modules and their commands.
SECTIONS = {
    "Getting started": {"demo": ["demo"]},
    "Recording": {"recording": ["record", "event", "preview", "cancel", "undo", "profiles"]},
    "Checking": {"checking": ["check", "acknowledge", "controls", "approve"]},
    "Publishing": {"publishing": ["launch", "publish", "run", "amend", "cease"]},
    "Reading": {"reading": ["show", "levels", "changes", "indices"]},
    "Tracking": {"tracking": ["upcoming", "forecast", "reconcile", "export"]},
    "Auditing": {"auditing": ["explain", "diff", "log", "entries", "report", "verify"]},
    "Designing": {"backtesting": ["backtest"], "rulebooks": ["rulebooks", "closures", "scenario"]},
    "Real time and the console": {
        "real_time": ["live", "hold", "release", "indicative"],
        "serving": ["serve", "token"],
    },
    "Upkeep": {"upkeep": ["rebuild", "backup", "copy", "completion"]},
}
_MODULE_OF = {
    name: module for modules in SECTIONS.values() for module, names in modules.items() for name in names
}
_TYPED = "groundrules.typed"


class _Program(click.Group):
    """Imports a command's module only when that command is wanted."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULE_OF)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULE_OF:
            if ctx.resilient_parsing:
                return None
            ctx.fail(f"No such command {cmd_name!r}.{nearest(cmd_name, [*_MODULE_OF, '--help'])}")
        command: click.Command = getattr(
            import_module(f".commands.{_MODULE_OF[cmd_name]}", __package__), cmd_name
        )
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, modules in SECTIONS.items():
            commands = {name: self.get_command(ctx, name) for names in modules.values() for name in names}
            with formatter.section(heading):
                formatter.write_dl([(f"{n:11}", c.get_short_help_str(70)) for n, c in commands.items() if c])

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta[_TYPED] = list(args)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except click.UsageError as error:
            safe = _without_passwords(error.format_message(), ctx.meta[_TYPED])
            if safe == error.format_message():
                raise
            raise click.UsageError(safe, error.ctx) from None
        except GroundrulesError as error:
            message: str = error.message
        except BrokenPipeError:
            raise
        except OSError as error:
            message = (
                f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror or error}."
            )
        except MemoryError:
            message = "There is not enough memory for this. Split the input, or use a larger machine."
        click.secho("Error: ", err=True, fg="red", bold=True, nl=False)
        output.say_lines(_without_passwords(for_terminal(message), ctx.meta[_TYPED]), err=True)
        raise click.exceptions.Exit(1)


def _without_passwords(message: str, typed: list[str]) -> str:
    """A refusal may quote any argument, and one may be a database's URL that was typed in the wrong place."""
    from ..databases.addresses import describe, has_password

    for argument in filter(has_password, typed):
        address = argument.partition("=")[2] if argument.startswith("--") else argument
        for quoted in filter(None, (address, repr(address)[1:-1])):
            message = message.replace(quoted, describe(address))
    return message


@click.group(cls=_Program, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="groundrules", message="groundrules %(version)s")
@db_option
def program() -> None:
    """An event-sourced corporate action engine for stock indices.

    \b
    Try it:    groundrules demo
    Your own:  groundrules record securities.csv prices.csv events.csv
               groundrules launch all-cap --on 2024-01-02
               groundrules publish
               groundrules levels
    """


def main() -> None:
    """Run the program, with the process set up for it."""
    # The engine makes millions of small objects and no cycles, so the default collector only wastes time.
    gc.set_threshold(2_000_000, 20, 100)
    # No matrix is ever multiplied, and starting these threads is a third of numpy's import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _prepare_streams()
    status: list[int] = []
    # Handlers run in reverse order, so this one comes after any that the command registers.
    atexit.register(_leave_at_once, status)
    try:
        program(prog_name="groundrules")
    except SystemExit as ending:
        status += [ending.code] if isinstance(ending.code, int) else []
        raise
    except OSError as error:
        # Help and refusals are written outside any command, and the disk may be full for them too.
        status.append(1)
        with suppress(OSError):
            output.note(f"Error: {error.strerror or error}.")
        sys.exit(1)


def _prepare_streams() -> None:
    """Make the standard streams exist, take any character, and write all of a text or fail."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode))  # noqa: PTH123, SIM115
    if isinstance(getattr(sys.stdout, "buffer", None), io.FileIO):
        # Under PYTHONUNBUFFERED, Python drops the rest of a text when the disk fills, and raises no error.
        sys.stdout = open(sys.stdout.fileno(), "w", encoding=sys.stdout.encoding, closefd=False)  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")


def _leave_at_once(status: list[int]) -> None:
    """Skip Python's freeing of every object, which is a tenth of a short command. The ledger is closed."""
    if not status:
        return
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except (OSError, ValueError):
            # Each line is flushed as it is written, so this failure has been reported already.
            status[0] = status[0] or 1
    os._exit(status[0])
