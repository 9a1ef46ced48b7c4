"""The first command that anyone runs."""

from __future__ import annotations

import shlex
import shutil
import sys
from pathlib import Path

import click

from ...output import columns
from .. import output
from ..options import named_location, open_ledger
from ..verb_command import verb_command


@verb_command
@click.option(
    "--seed", metavar="N", type=click.IntRange(min=0), default=1, help="Another seed gives another market."
)
def demo(seed: int, form: str) -> None:
    """Run every rulebook on an invented market, in a new ledger.

    \b
    groundrules demo
    groundrules demo --db demo.db --seed 7
    """
    from groundrules.domain.causes import LAUNCH, is_review
    from groundrules.domain.rulebook.groups import family_of
    from groundrules.projections.results.rows import Rows

    ledger = open_ledger()
    with output.progress_bar("Running the demo market") as progress:
        indices = ledger.demo(seed=seed, progress=progress)
    if form != "table":
        output.emit(indices, form, columns.INDICES)
        return
    first_of_each = {family_of(row.index): row for row in reversed(indices)}
    output.say(
        f"An invented market, from {indices[0].launched} to {indices[0].last_day}, in {len(indices)} indices:"
    )
    output.say()
    output.emit(Rows(indices.row_class, reversed(first_of_each.values())), form, columns.INDICES)
    moves = [move for move in ledger.changes("global-100", members_only=True) if move.cause != LAUNCH]
    between_reviews = [move for move in moves if not is_review(move.cause)][-4:] or moves[-4:]
    output.say()
    output.say("The latest changes between reviews in global-100, each with its clause and its cause:")
    output.say()
    output.table(
        between_reviews, columns.without(columns.CHANGES, "index", "divisor_before", "divisor_after")
    )
    move, location = between_reviews[-1], named_location()
    where = "" if location is None else f" --db {'URL' if '://' in location else shlex.quote(location)}"
    output.say()
    output.say("The next day's closes are on record, and one is wrong on purpose. Try next:")
    for command in (
        "publish --dry-run",
        "forecast global-100",
        f"explain global-100 {move.security} --at {move.date}",
        "verify",
        "serve",
    ):
        output.say(f"  {_program()}{where} {command}")


def _program() -> str:
    """What to type to run this program: after `make demo` it is not on the PATH."""
    if shutil.which("groundrules"):
        return "groundrules"
    if Path(sys.argv[0]).stem == "groundrules":
        return shlex.quote(sys.argv[0])
    return f"{shlex.quote(sys.executable)} -m groundrules"
