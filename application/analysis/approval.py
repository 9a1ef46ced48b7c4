"""Shows an approver what journal entries hold, and what difference each makes to the indices."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import islice

from groundrules.domain import index_days
from groundrules.domain.errors import CalculationError, InputError
from groundrules.domain.events.recorded import Amendment, FactWithdrawn
from groundrules.domain.messages import Message
from groundrules.domain.wording import listed
from groundrules.projections.read_model import journal, queries
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.database import ReadModel
from groundrules.storage import streams
from groundrules.storage.codec import to_builtins
from groundrules.storage.draft import Draft
from ..calculation.inputs import Inputs
from ..journal.lateness import last_published
from ..lifecycle.amend import changed_rules
from ..mending.undo import draft_undo
from ..publishing.run import trial
from ..recording.in_words import quotes_in_words, rows_in_words
from .preview import MOST_IN_WORDS, Preview, add_effects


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
        reason = f' The reason given: "{made.reason}".' if made.reason else ""
        result.facts.append(f"Entry {number}, by {made.by}: {made.summary.removesuffix('.')}.{reason}")
        words = (sentence for sentence in _contents(known, made) if sentence not in made.summary)
        result.facts += islice(words, MOST_IN_WORDS)
        _add_effects(known, made, result)
    result.notes = list(dict.fromkeys(result.notes))
    return result


def _add_effects(known: KnownLedger, made: journal.JournalEntry, result: Preview) -> None:
    try:
        undoing = draft_undo(known.model, made.entry, "A preview.")[0]
    except (InputError, CalculationError):
        result.notes.append(f"The effect of entry {made.entry} cannot be shown apart from the other entries.")
        if (made.affects_from or date.max) <= (closed := last_published(known, "close")):
            # The approver must still hear of any restatement, even one that other entries have a part in.
            families = sorted({row.family for row in known.indices.values()})
            result.restatements = trial(known.model, families, closed).restatements
        return
    try:
        add_effects(undoing, result, backwards=True)
    except CalculationError as error:
        result.notes.append(Message(f"With entry {made.entry} on record, a run stops. ", error.message))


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
            yield from changed_rules(to_builtins(old), to_builtins(event.rulebook))
    yield from quotes_in_words(events, Inputs(known.store, made.entry).tickers)
