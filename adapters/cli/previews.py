"""The flag `--preview`, and a preview laid out for a terminal or for other programs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date
from typing import TYPE_CHECKING, Any

import click

from groundrules.domain.messages import joined
from ..output import columns
from . import output
from .options import open_ledger

if TYPE_CHECKING:
    from groundrules.application.analysis.preview import Preview
    from groundrules.application.analysis.preview_effects import ConstituentEffect, IndexEffect
    from groundrules.application.lifecycle.rules_preview import RulesPreview

_MOST_FACTS = 20
# A weight gets one more decimal than in a table, since a preview is about small differences.
_FORMATS = columns.FORMATS | {"weight": ".3%"}

preview_option = click.option("--preview", is_flag=True, help="Show what it would do, and record nothing.")
_reason_option = click.option("--reason", metavar="TEXT", help="Why. It is required, except with --preview.")


def reason_or_preview(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command --preview, and a --reason that a preview does not need."""
    return _reason_option(preview_option(command))


def act_or_preview(verb: str, form: str, terms: dict[str, Any]) -> None:
    """Carry out a verb or, with --preview, show what its twin `preview_VERB` says."""
    from ..python.arguments import call_verb
    from ..python.ledger import Ledger

    previewing = terms.pop("preview")
    if not previewing and terms.get("reason", "") is None:
        raise click.UsageError("Missing option '--reason'.")
    method = getattr(Ledger, f"preview_{verb}" if previewing else verb)
    with output.progress_bar("Working") as progress:
        result = call_verb(open_ledger(), method, {}, **terms, progress=progress)
    if not previewing:
        output.conclude(result, form, rest=output.MORE_WARNINGS if verb == "launch" else None)
    elif verb in ("launch", "amend"):
        _show_rules_preview(result, form)
    else:
        show_preview(result, form, in_full=verb == "approve")


def _show_rules_preview(preview: RulesPreview, form: str) -> None:
    from groundrules.application.lifecycle.left_out import sentences_on
    from groundrules.application.publishing.holds import messages_of

    output.warn(preview.warnings)
    if form == "json":
        output.emit_json(preview)
        return
    output.emit(preview.constituents, form, columns.PREVIEWED_LINES, "It would have no constituent.")
    lines = [*sentences_on(preview.left_out), *_restatement_lines(preview), *messages_of(preview.holds)]
    output.sum_up(joined("\n", [*lines, preview.summary + " Nothing was recorded."]), form)


def _restatement_lines(preview: Preview | RulesPreview) -> list[str]:
    lines = [line for each in preview.restatements for line in f"  {each}".split("\n")]
    return ["It would need a restatement:", *lines] if lines else []


def show_preview(preview: Preview, form: str, *, in_full: bool = False) -> None:
    """Print a preview as a table, CSV or JSON, and say that nothing was recorded.

    An approver did not write the entry, and so is shown its words `in_full`.
    """
    for reading in preview.readings:
        output.note(reading)
    output.warn(preview.warnings, "--format json lists them all.")
    if form == "json":
        output.emit_json(preview)
        return
    closing = [*_restatement_lines(preview), *preview.notes, preview.summary + " Nothing was recorded."]
    if form == "csv":
        output.emit(preview.constituents or preview.indices, form)
        for line in closing:
            output.note(line)
        return
    shown = preview.facts if in_full else preview.facts[:_MOST_FACTS]
    for words in shown:
        output.say(words)
    if len(preview.facts) > len(shown):
        output.say("... and more facts.")
    rows: dict[tuple[date, str], list[ConstituentEffect]] = defaultdict(list)
    for row in preview.constituents:
        rows[row.date, row.index].append(row)
    for effect in preview.indices:
        # A launch has no open, so its lines are those of its first close.
        if effect.phase == "open" or (effect.level_before is None and (effect.date, effect.index) in rows):
            _show_lines(effect, rows.pop((effect.date, effect.index), []))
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


def _show_lines(effect: IndexEffect, rows: Iterable[ConstituentEffect]) -> None:
    output.say()
    output.say(f"{effect.index}, at the {effect.phase} of {effect.date}", bold=True)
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
