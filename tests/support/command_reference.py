"""Makes docs/commands.md from the help texts. Run it after changing a command."""

import inspect
from collections import Counter
from pathlib import Path

import click

from groundrules.adapters.cli.main import SECTIONS
from support.public_surface import commands

PAGE = Path(__file__).resolve().parents[2] / "docs" / "commands.md"
INTRODUCTION = """\
# Commands

This page lists every command with its flags and examples. It is made from the text that `--help` prints.

- Data goes to standard output. Notes, warnings and progress go to standard error.
- The exit status is 0 when done, 1 when refused or held, and 2 for wrong usage.
- A command that records input prints `entry N`, which `undo` and `approve` take. One that only reads
  never creates or changes a ledger.
- CSV and JSON are in UTF-8, and later releases may add columns and keys at the end. In CSV, text that
  starts with `=`, `+`, `-` or `@` gets a `'` in front, so that no spreadsheet runs it.
- A series, such as `global-sector`, is always run and amended as a whole.

Every command takes `--db`, before or after its name. These flags mean the same wherever they stand:
"""
_LEAST_USES = 3


def _options(command):
    return [each for each in command.params if isinstance(each, click.Option) and not each.hidden]


def _is_reading_flag(option):
    return option.name.startswith("reading_")


def _spelt(option):
    flags = "/".join((*option.opts, *option.secondary_opts))
    if option.is_flag:
        return flags
    return f"{flags} {option.metavar or '|'.join(option.type.choices)}"


def _described(option):
    default = f" Default: {option.default}." if option.show_default else ""
    return f"- `{_spelt(option)}`: {option.help}{default}"


def _section(path, command, shared):
    options = [each for each in _options(command) if each.name != "db"]
    own = [each for each in options if not _is_reading_flag(each) and _described(each) not in shared]
    words = [*path, *command.collect_usage_pieces(click.Context(command))[1:]]
    words += [each.opts[0] for each in options if each.required]
    words += [f"[{each.opts[0]}]" for each in options if _described(each) in shared and not each.required]
    about, _, examples = inspect.cleandoc(command.help).partition("\b\n")
    paragraphs = [" ".join(paragraph.split()) for paragraph in about.split("\n\n")]
    paragraphs += ["It takes the [reading flags](#reading-flags)."] * any(map(_is_reading_flag, options))
    parts = [f"### {' '.join(path)}", f"`{' '.join(words)}`", *paragraphs, "\n".join(map(_described, own))]
    return "\n\n".join(filter(None, [*parts, f"```text\n{examples}\n```"]))


def page():
    # Each kind of event has its own help, and the files page lists their fields.
    listed = [(path, command) for path, command in commands() if path[0] != "event" or len(path) == 1]
    options = [each for _, command in listed for each in _options(command)]
    uses = Counter(_described(each) for each in options if not _is_reading_flag(each))
    shared = sorted(line for line, count in uses.items() if count >= _LEAST_USES)
    parts = [INTRODUCTION.rstrip(), "\n".join(shared)]
    for heading, modules in SECTIONS.items():
        names = [name for names in modules.values() for name in names]
        parts += [f"## {heading}", *(_section(*each, shared) for each in listed if each[0][0] in names)]
    reading = dict.fromkeys(_described(each) for each in options if _is_reading_flag(each))
    return "\n\n".join([*parts, "## Reading flags", "\n".join(reading)]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page())
