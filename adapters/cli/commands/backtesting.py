"""The command that tries designs on history."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from groundrules.domain.wording import counted
from ...output.columns import BACKTEST
from .. import output
from ..allocator import keep_freed_memory
from ..options import open_ledger
from ..verb_command import verb_command

if TYPE_CHECKING:
    from groundrules.application.backtesting.results import Backtest

_MAX_FINDINGS_SHOWN = 5


@verb_command
@click.option(
    "--data",
    metavar="FILE",
    multiple=True,
    type=click.Path(),
    help="Use these files or folders, and no ledger.",
)
def backtest(
    rulebooks: tuple[str, ...], data: tuple[str, ...], options: dict[str, Any], form: str, **terms: Any
) -> None:
    """Try rulebooks on history, and record nothing.

    The levels are those that a launch would give. Findings hold no day, but the days that they would
    have held are counted.

    \b
    groundrules backtest global-100 equal.toml --from 2021-01-04
    groundrules backtest equal.toml --from 2021-01-04 --data securities.csv prices.csv --out results
    """
    # The shell makes `--data *.csv` one value and several arguments. A rulebook's file is always TOML.
    more = [name for name in rulebooks if data and _is_data(Path(name))]
    designs = [name for name in rulebooks if name not in more]
    keep_freed_memory()
    with output.progress_bar("Backtesting") as progress:
        result = open_ledger().backtest(*designs, data=[*data, *more], progress=progress, **terms, **options)
    for reading in result.readings:
        output.note(reading)
    output.warn(result.warnings, rest="")
    output.emit(result, form, BACKTEST)
    _tell_of_findings(result)
    if terms["out"] is not None:
        output.note(f"Wrote {Path(terms['out'], 'factsheet.html')}, with the levels and changes beside it.")


def _is_data(path: Path) -> bool:
    return path.is_file() and path.suffix.lower() not in ("", ".toml")


def _tell_of_findings(result: Backtest) -> None:
    if not result.held_days:
        output.note("These figures are simulated. The gate would have held no day.")
        return
    output.note(
        f"These figures are simulated. The gate would have held {counted(result.held_days, 'day')}, "
        f"for {counted(len(result.findings), 'finding')}. The largest:"
    )
    for finding in result.findings[:_MAX_FINDINGS_SHOWN]:
        subject = f" {finding.security}" if finding.security else ""
        size = f", up to {finding.impact_bp:,.2f} bp" if finding.is_sized else ""
        output.note(f"  {finding.date}{subject}{size}: " + finding.cause)
