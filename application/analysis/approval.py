"""Shows an approver what journal entries hold, and what difference each makes to the indices."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import islice
from typing import Any

from groundrules.domain import index_days
from groundrules.domain.errors import CalculationError, InputError
from groundrules.domain.events.desk import ControlsSet
from groundrules.domain.events.feeds import NoticeRecorded
from groundrules.domain.events.recorded import (
    Amendment,
    FactWithdrawn,
    FindingAcknowledged,
    IndexLaunched,
    LaunchWithdrawn,
)
from groundrules.domain.facts import Fact
from groundrules.domain.messages import Message
from groundrules.domain.wording import counted, figure, listed
from groundrules.projections.index_state import history
from groundrules.projections.index_state.holdings import fold_to
from groundrules.projections.index_state.snapshot import constituents
from groundrules.projections.read_model import journal, queries
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.database import ReadModel
from groundrules.projections.read_model.desk import settings_in_words
from groundrules.storage import streams
from groundrules.storage.codec import to_builtins
from groundrules.storage.draft import Draft
from ..calculation.inputs import Inputs
from ..checks.check import check
from ..journal.lateness import last_published
from ..lifecycle.amend import changed_rules
from ..mending.undo import draft_undo
from ..publishing.run import trial
from ..recording.in_words import quotes_in_words, rows_in_words
from .preview import MOST_IN_WORDS, Preview, add_effects
from .preview_effects import ConstituentEffect, IndexEffect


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
        events = _events_of(known, made)
        words = (sentence for sentence in _contents(known, made, events) if sentence not in made.summary)
        result.facts += islice(words, MOST_IN_WORDS)
        launch = next((event for _, event in events if isinstance(event, IndexLaunched)), None)
        if launch and launch == queries.launch_of(known, launch.family):
            _add_first_close(known, launch, result)
        else:
            _add_effects(known, made, result)
    result.notes = list(dict.fromkeys(result.notes))
    return result


def _add_first_close(known: KnownLedger, launch: IndexLaunched, result: Preview) -> None:
    """Without a launch there is nothing to compare with, so its effect is the close that it starts with."""
    day, fold = launch.day, fold_to(known, launch.family, launch.day, "close")
    joined = history.changes(known, fold.closings, day, day, members_only=True)
    rules = {(row.index, row.security): row.rule for row in joined}
    for index, close in sorted(fold.closings.items()):
        divisors = None, close.divisor
        effect = IndexEffect(day, index, "close", (), (), None, close.level, *divisors, False)
        result.indices.append(effect)
        result.closes.append(effect)
        for line in constituents(fold, index, known.directory, day):
            step = line.security, "added", rules[index, line.security]
            figures: tuple[Any, ...] = None, line.weight, *divisors, None, line.shares, None, line.price
            result.constituents.append(ConstituentEffect(day, index, *step, *figures))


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


def _events_of(known: KnownLedger, made: journal.JournalEntry) -> Draft:
    """The input that an entry recorded."""
    return Draft(
        (stream, stored.open())
        for stream in journal.streams_written(known, made)
        for stored in known.store.read(stream)
        if stored.stamp.entry == made.entry and not stream.startswith(streams.INDEX_PREFIX)
    )


def _contents(known: KnownLedger, made: journal.JournalEntry, events: Draft) -> Iterator[str]:
    """A sentence for each thing that an entry records, and for each rule or control that it changes."""
    before = Inputs(known.store, made.entry - 1)
    withdrawn = [event.id for event in events.rows if isinstance(event, FactWithdrawn)]
    earlier = KnownLedger(known.model, made.first_position - 1)
    for fact in queries.facts_with_ids(earlier, withdrawn).values():
        yield f"Withdrawn: {fact.sentence()}"
    yield from rows_in_words(events, before)
    told = {*withdrawn, *(event.id for event in events.rows if isinstance(event, Fact))}
    for _, event in events:
        if isinstance(event, Amendment):
            old = before.rulebook_on(event.index, index_days.shift(event.day, -1))
            yield from changed_rules(to_builtins(old), to_builtins(event.rulebook))
        elif isinstance(event, IndexLaunched):
            yield (
                f"{event.family} starts at the close of {event.day}, in {event.currency}, under the "
                f"rulebook {event.rulebook.id}."
            )
            if event.constituents:
                yield f"Its author named its {counted(len(event.constituents), 'constituent')}."
        elif isinstance(event, LaunchWithdrawn):
            yield f"Withdrawn: every level of {event.family}, from {before.launches[event.family].day} on."
        elif isinstance(event, NoticeRecorded) and event.id not in told:
            yield f"Notice {event.id}. {event.sentence()}"
        elif isinstance(event, ControlsSet):
            was = {name: getattr(before.desk.controls, name) for name in event.settings() if name != "gate"}
            if was:
                yield f"It replaces {settings_in_words(was)}."
    yield from _acknowledged(known, events)
    yield from quotes_in_words(events, Inputs(known.store, made.entry).tickers)


def _acknowledged(known: KnownLedger, events: Draft) -> Iterator[str]:
    """What would go out wrong if the findings that an entry acknowledges are true after all."""
    ids = {event.finding for _, event in events if isinstance(event, FindingAcknowledged)}
    # An id starts with its finding's day.
    days = sorted(date.fromisoformat(each[: len("2024-06-10")]) for each in ids)
    for finding in check(known, days[0], days[-1], None, True, everything=True) if days else ():
        if finding.id in ids and finding.is_sized and finding.impacts:
            index, size = max(finding.impacts.items(), key=lambda impact: impact[1])
            yield f"If the finding {finding.id} is true, {index} is out by {figure(size)} bp."
