"""Makes docs/commands.md from the help texts. Run it after changing a command."""

from pathlib import Path

import click

from support.public_surface import commands

PAGE = Path(__file__).resolve().parents[2] / "docs" / "commands.md"
INTRODUCTION = """\
# Commands

This page is each command's `--help`, made by `PYTHONPATH=tests python -m support.command_reference`.

- The ledger is `--db PATH_OR_URL`, before or after the command; else `GROUNDRULES_DB`; else `groundrules.db`.
- Data goes to standard output. Notes, warnings and progress go to standard error.
- The exit status is 0 when done, 1 when refused, and 2 for wrong usage.
- `--format csv` and `--format json` carry full precision, in UTF-8. Later releases may add columns and keys
  at the end. In CSV, text that starts with `=`, `+`, `-` or `@` gets a `'` in front, so that no spreadsheet
  runs it.
- A command that only reads never creates or changes a ledger.
- A series, such as `global-sector`, is always run and amended as a whole.
"""


def page():
    sections = [INTRODUCTION]
    for path, command in commands():
        # Each kind of event has its own help, and the files page lists their fields.
        if path[0] != "event" or len(path) == 1:
            context = click.Context(command, info_name=" ".join(("groundrules", *path)), terminal_width=110)
            sections.append(f"## {' '.join(path)}\n\n```text\n{command.get_help(context)}\n```\n")
    return "\n".join(sections)


if __name__ == "__main__":
    PAGE.write_text(page())
