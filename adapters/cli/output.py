"""Data to standard output; notes, warnings and progress to standard error."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import compress
from typing import TYPE_CHECKING, Any

import click

from groundrules.domain.messages import Message, call, joined
from groundrules.domain.wording import printable
from ..output.columns import FORMATS, Column
from .cures import as_command, for_terminal

if TYPE_CHECKING:
    from groundrules.application.publishing.holds import Hold
    from groundrules.projections.results.rows import Rows

_MOST_WARNINGS = 12
MORE_WARNINGS = Message("To see the rest: ", call("log", kind="warned"))


def emit(rows: Rows[Any], form: str, layout: Sequence[Column] = (), empty: str = "Nothing to show.") -> None:
    """Print rows as `json` or `csv`, with every field, or as a `table` of some columns."""
    if form == "json":
        emit_json(rows)
    elif form == "csv":
        emit_csv(rows)
    elif rows:
        table(rows, layout)
    else:
        note(empty)


def emit_csv(rows: Rows[Any], without: Sequence[str] = ()) -> None:
    """Print rows as CSV. `without` names the columns that only JSON can hold."""
    kept = [name not in without for name in rows.columns]
    cells = rows.to_tuples() if all(kept) else [[*compress(row, kept)] for row in rows.to_tuples()]
    write_csv([*compress(rows.columns, kept)], cells)


def write_csv(columns: Sequence[str], cells: Iterable[Sequence[Any]]) -> None:
    """Print rows of cells as CSV, under these headings."""
    from ..output.csv_and_json import to_csv

    write(to_csv(columns, cells, as_command))


def emit_json(result: Any) -> None:
    """Print any result as JSON."""
    from ..output.csv_and_json import to_json

    write(to_json(result, as_command))


def emit_one(result: Any, form: str, *columns: str) -> None:
    """One result as JSON, or as a row of CSV with these attributes, by default all."""
    import attrs

    if form == "json":
        emit_json(result)
    else:
        names = columns or tuple(attrs.fields_dict(type(result)))
        write_csv(names, [[getattr(result, name) for name in names]])


def write(text: str) -> None:
    """Data for other programs, always in UTF-8."""
    click.echo(text.encode(), nl=False)


def table(rows: Sequence[Any], layout: Sequence[Column], *, under: str = "") -> None:
    """Rows in aligned columns. `under` names a sentence that goes under its row.

    They are laid out here and not by rich, which needs seconds for the 10,000 rows of a broad index.
    """
    columns = []
    for column in (each for each in layout if each.only != "page"):
        name, spec, values = column.key, FORMATS.get(column.form), map(column.of, rows)
        cells = ["" if v is None else format(v, spec) if spec else _shown(_words(v)) for v in values]
        if any(cells):
            columns.append(_aligned([name.replace("_", " "), *cells], right=bool(spec)))
    header, *lines = ("  ".join(cells).rstrip() for cells in zip(*columns, strict=True))
    if under:
        lines = [f"{line}\n    {_shown(getattr(row, under))}" for line, row in zip(lines, rows, strict=True)]
    click.secho(header, bold=True)
    click.echo("\n".join(lines))


def _words(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else ""
    if isinstance(value, str):
        return value
    return ", ".join(map(str, value)) if isinstance(value, tuple | list) else str(value)


def _shown(text: str) -> str:
    return printable(for_terminal(text))


def _aligned(cells: list[str], *, right: bool) -> list[str]:
    measure: Callable[[str], int] = len
    if not all(map(str.isascii, cells)):
        from rich.cells import cell_len

        measure = cell_len
    widths = list(map(measure, cells))
    widest = max(widths)
    if right:
        return [" " * (widest - width) + cell for cell, width in zip(cells, widths, strict=True)]
    return [cell + " " * (widest - width) for cell, width in zip(cells, widths, strict=True)]


def say(text: str = "", *, bold: bool = False) -> None:
    """One line of an answer."""
    click.secho(_shown(text), bold=bold or None)


def conclude(result: Any, form: str = "table", *, rest: str | None = None) -> None:
    """The warnings and summary of a command that records input, and the journal entry that it made."""
    warn(getattr(result, "warnings", ()), rest)
    if form != "table":
        emit_one(result, form)
    summarise(result, err=form != "table")


def summarise(result: Any, *, err: bool) -> None:
    """Print what a command changed, its summary and the number of its entry."""
    lines = [*getattr(result, "changes", ()), result.summary]
    lines += [f"entry {result.entry}"] if result.entry is not None else []
    say_lines(joined("\n", lines), err=err)


def sum_up(text: str, form: str) -> None:
    """Print a closing message: under a table, or on standard error beside CSV and JSON."""
    say_lines("\n" * (form == "table") + text, err=form != "table")


def tell_of_holds(holds: Sequence[Hold]) -> None:
    """Print each hold with its cures, on standard error."""
    from groundrules.application.publishing.holds import messages_of

    for message in messages_of(holds):
        say_lines("\n" + message, err=True)


def say_lines(text: str, *, err: bool = False) -> None:
    """Print a message that may have several lines."""
    click.echo("\n".join(map(printable, for_terminal(text).split("\n"))), err=err)


def note(text: str) -> None:
    """Print one line that is no part of the answer, on standard error."""
    click.echo(_shown(text), err=True)


def warn(warnings: Sequence[str], rest: str | None = None) -> None:
    """Print warnings. With `rest`, which says where the others can be found, only the first few."""
    shown = warnings if rest is None else warnings[:_MOST_WARNINGS]
    for warning in shown:
        click.echo(f"{click.style('Warning:', fg='yellow')} {_shown(warning)}", err=True)
    if len(warnings) > len(shown):
        note(Message(f"... and {len(warnings) - len(shown):,} more warnings.", " " + rest if rest else ""))


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None] | None]:
    """A callback that takes work done and work in all; None where no terminal is watching."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
