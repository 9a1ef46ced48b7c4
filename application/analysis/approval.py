"""Shows an approver what journal entries hold, and what difference each makes to the indices."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from groundrules.domain import index_days
from groundrules.domain.errors import CalculationError, InputError
from groundrules.domain.events.recorded import Amendment, FactWithdrawn
from groundrules.domain.wording import listed, printable
from groundrules.projections.read_model import journal, queries
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.database import ReadModel
from groundrules.storage import streams
from groundrules.storage.codec import to_builtins
from groundrules.storage.draft import Draft
from ..calculation.inputs import Inputs
from ..mending.undo import draft_undo
from ..recording.in_words import quotes_in_words, rows_in_words
from .preview import Preview, effect_of_undone

_MOST_IN_WORDS = 200
"""For each entry, as in any other preview."""


def preview_approval(model: ReadModel, numbers: Sequence[int]) -> Preview:
    """In each row, `before` is the ledger without that entry, and `after` is the ledger as it is."""
    known, numbers = KnownLedger(model), sorted(set(numbers))
    if not numbers:
        raise InputError("Name the entries to approve.")
    result = Preview(
        f"Would approve {'entry' if len(numbers) == 1 else 'entries'} {listed([*map(str, numbers)])}."
    )
    for number in numbers:
        made = journal.entry_numbered(known, number)
        reason = f" The reason: {made.reason}" if made.reason else ""
        result.facts.append(f"Entry {number}, by {made.by}: {made.summary}{reason}")
        words = (sentence for sentence in _contents(known, made) if sentence not in made.summary)
        result.facts += islice(words, _MOST_IN_WORDS)
        try:
            effect = effect_of_undone(draft_undo(model, number, "A preview.")[0])
        except (InputError, CalculationError):
            result.notes.append(f"The effect of entry {number} cannot be shown apart from the other entries.")
            continue
        result.indices += effect.indices
        result.closes += effect.closes
        result.constituents += effect.constituents
    return result


def _contents(known: KnownLedger, made: journal.JournalEntry) -> Iterator[str]:
    """A sentence for each fact, row, close and rate of an entry, and for each rule that it changes."""
    before = Inputs(known.store, made.entry - 1)
    events = Draft(
        (stream, stored.open())
        for stream in journal.streams_written(known, made)
        for stored in known.store.read(stream)
        if stored.stamp.entry == made.entry and not stream.startswith(streams.INDEX_PREFIX)
    )
    withdrawn = [event.id for event in events.rows if isinstance(event, FactWithdrawn)]
    earlier = KnownLedger(known.model, made.first_position - 1)
    for fact in queries.facts_with_ids(earlier, withdrawn).values():
        yield f"Withdrawn: {fact.sentence()}"
    yield from rows_in_words(events, before)
    for event in events.rows:
        if isinstance(event, Amendment):
            old = before.rulebook_on(event.index, index_days.shift(event.day, -1))
            yield from _changed_rules(to_builtins(old), to_builtins(event.rulebook))
    yield from quotes_in_words(events, Inputs(known.store, made.entry).tickers)


def _changed_rules(old: Mapping[str, Any], new: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for key in {**old, **new}:
        was, now = old.get(key), new.get(key)
        if isinstance(was, dict) and isinstance(now, dict):
            yield from _changed_rules(was, now, f"{prefix}{key}.")
        elif was != now:
            yield printable(f"The rule {prefix}{key} goes from {json.dumps(was)} to {json.dumps(now)}.", 300)
