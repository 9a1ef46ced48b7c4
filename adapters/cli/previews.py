"""The flag `--preview`, and a preview laid out for a terminal or for other programs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import TYPE_CHECKING, Any

import click

from ..output import columns
from . import output
from .options import open_ledger

if TYPE_CHECKING:
    from groundrules.application.analysis.preview import Preview
    from groundrules.application.analysis.preview_effects import ConstituentEffect, IndexEffect

_MOST_FACTS = 20
# A weight gets one more decimal than in a table, since a preview is about small differences.
_FORMATS = output.FORMATS | {"weight": ".3%"}

preview_option = click.option("--preview", is_flag=True, help="Show what it would do, and record nothing.")
reason_option = click.option("--reason", metavar="TEXT", help="Why. It is required, except with --preview.")


def mend(verb: str, *, preview: bool, reason: str | None, by: str | None, form: str, **terms: Any) -> None:
    """Carry out a verb that has a twin named `preview_VERB`, or show what the twin says."""
    if preview:
        show_preview(getattr(open_ledger(), f"preview_{verb}")(**terms), form)
    elif reason is None:
        raise click.UsageError("Missing option '--reason'.")
    else:
        output.conclude(getattr(open_ledger(), verb)(reason=reason, by=by, **terms), form)


def show_preview(preview: Preview, form: str) -> None:
    """Print a preview as a table, CSV or JSON, and say that nothing was recorded."""
    for reading in preview.readings:
        output.note(reading)
    output.warn(preview.warnings, "--format json lists them all.")
    if form == "json":
        output.emit_json(preview)
        return
    restatements = [line for each in preview.restatements for line in f"  {each}".split("\n")]
    closing = [
        *(["It would need a restatement:", *restatements] if restatements else []),
        *preview.notes,
        preview.summary + " Nothing was recorded.",
    ]
    if form == "csv":
        output.emit(preview.constituents or preview.indices, form)
        for line in closing:
            output.note(line)
        return
    for words in preview.facts[:_MOST_FACTS]:
        output.say(words)
    if len(preview.facts) > _MOST_FACTS:
        output.say("... and more facts.")
    rows: dict[tuple[date, str], list[ConstituentEffect]] = defaultdict(list)
    for row in preview.constituents:
        rows[row.date, row.index].append(row)
    for effect in preview.indices:
        if effect.phase == "open":
            _show_open(effect, rows[effect.date, effect.index])
    if closes := [effect for effect in preview.indices if effect.phase == "close"]:
        output.say()
        output.say("At the close, as things stand (before) and if it is done (after)", bold=True)
        output.table(closes, columns.INDEX_EFFECTS)
        if any(effect.level_after is None for effect in closes):
            output.say("A day with no level after could no longer be published.")
    if preview.facts or preview.indices:
        output.say()
    for line in closing:
        output.say(line)


def _show_open(effect: IndexEffect, rows: Iterable[ConstituentEffect]) -> None:
    output.say()
    output.say(f"{effect.index}, at the open of {effect.date}", bold=True)
    output.say(f"  divisor {_move(effect.divisor_before, effect.divisor_after, 'divisor')}")
    output.say(f"  level {_move(effect.level_before, effect.level_after, 'level')}")
    for row in rows:
        verb = (
            "joins" if row.security in effect.joins else "leaves" if row.security in effect.leaves else None
        )
        figures = [f"weight {_move(row.weight_before or 0, row.weight_after or 0, 'weight')}"]
        if row.shares_before and row.shares_after and row.shares_before != row.shares_after:
            figures.append(f"shares {_move(row.shares_before, row.shares_after, 'whole')}")
        if row.price_before and row.price_after and row.price_before != row.price_after:
            figures.append(f"price {_move(row.price_before, row.price_after, 'price')}")
        what = f" {verb}" if verb else f", {row.change.replace('_', ' ')}"
        output.say(f"  {row.security}{what} [{row.rule}]: {', '.join(figures)}")


def _move(before: float | None, after: float | None, form: str) -> str:
    old, new = ("none" if value is None else format(value, _FORMATS[form]) for value in (before, after))
    return f"{old} (unchanged)" if old == new else f"{old} -> {new}"
