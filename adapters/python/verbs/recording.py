"""The verbs that record input, try it first, and withdraw it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from typing import TYPE_CHECKING, Any

import attrs

from groundrules.domain.errors import InputError, Place, Problem, nearest
from .base import LedgerBase, record_options
from .values import Source, checked_text

if TYPE_CHECKING:
    from groundrules.application.analysis.preview import Preview
    from groundrules.application.journal.batch import Batch
    from groundrules.application.recording.cancel import Cancellation
    from groundrules.application.recording.draft import RecordResult

# The reader's advice names flags that only files have.
_DATE_ADVICE = re.compile(r"(?:, and no date in the table settles it)?\. Pass --\w+-first.*")
_NUMBER_ADVICE = re.compile(r"Mend it, or pass --decimal \w+\.")


@attrs.frozen
class EventResult:
    id: str
    words: str
    """The fact as a sentence."""
    date: date
    """The index day before whose open it applies."""
    changed: bool
    """False if it was on record already."""
    summary: str
    warnings: list[str]


def record(
    self: LedgerBase, *sources: Source, by: str | None = None, correct: str | None = None, **options: Any
) -> RecordResult:
    """Record files, or lists of rows, all or nothing. `options` say how to read them, as the flags do.

    Args:
        sources (FILE): Files, folders, lists of rows or frames. Each table is told apart by its columns.
    """
    from groundrules.adapters.files.readers.batch import read_sources

    return self._record(read_sources(sources, options), by=by, correct=correct)


def preview(self: LedgerBase, *sources: Source, correct: str | None = None, **options: Any) -> Preview:
    """What recording these files or rows would do to each index. Nothing is recorded.

    Args:
        sources (FILE): Files, folders, lists of rows or frames. Each table is told apart by its columns.
    """
    from groundrules.adapters.files.readers.batch import read_sources

    return _preview(self, read_sources(sources, options), correct, known_only=False)


def event(
    self: LedgerBase,
    kind: str,
    security: str | None = None,
    *,
    by: str | None = None,
    correct: str | None = None,
    **fields: Any,
) -> EventResult:
    """Record one fact about a security on record. Fields take text or Python values.

    Args:
        correct (REASON): Replace the fact with this id, or with the same kind and day.
    """
    with _in_terms_of_fields():
        batch = _fact_to_record(self, kind, security, fields, correct)
        result = self._record(batch, by=by, correct=correct, known_only=True)
    fact, tally = batch.facts[0][1], result.counts["facts"]
    done = "Recorded as" if tally.new else "Corrected" if tally.corrected else "Already on record as"
    return EventResult(
        fact.id, fact.sentence(), fact.day, result.changed, f"{done} {fact.id}", result.warnings
    )


def preview_event(
    self: LedgerBase, kind: str, security: str | None = None, *, correct: str | None = None, **fields: Any
) -> Preview:
    """What `event` would do with the same arguments. Nothing is recorded."""
    with _in_terms_of_fields():
        batch = _fact_to_record(self, kind, security, fields, correct)
        result = _preview(self, batch, correct, known_only=True)
    result.readings.clear()
    return result


def cancel(self: LedgerBase, event_id: str, *, reason: str, by: str | None = None) -> Cancellation:
    """Withdraw a fact, a price or a rate, by a new event.

    Args:
        event_id (EVENT_ID): A fact's id, `price:TICKER:DATE`, `prices:DATE` or `rate:BASE/QUOTE:DATE`.
        reason: Why it is withdrawn.
    """
    from groundrules.application.recording.cancel import cancel

    return cancel(self._model(), event_id, checked_text(reason), by=self._author(by))


def _preview(self: LedgerBase, batch: Batch, correct: str | None, *, known_only: bool) -> Preview:
    from groundrules.application.analysis.preview import preview
    from groundrules.application.recording.record import checked_draft

    entry, drafted, _ = checked_draft(self._model(), batch, record_options(correct, known_only=known_only))
    return preview(entry, drafted)


def _fact_to_record(
    self: LedgerBase, kind: str, security: str | None, fields: Mapping[str, Any], correct: str | None
) -> Batch:
    """A correction takes the id of the fact that it replaces. Under its own, both would stand."""
    from groundrules.projections.read_model.queries import facts_about, facts_alike, was_ever_recorded

    batch = _one_fact(kind, security, fields)
    if correct is None:
        return batch
    (place, fact), known = batch.facts[0], self._known()
    if fields.get("id") is not None:
        if was_ever_recorded(known, fact.id):
            return batch
        ids = (other.id for other in facts_about(known, fact.security))
        raise InputError(
            f"No fact has the id {fact.id}, so there is nothing to correct.{nearest(fact.id, ids)}"
        )
    alike = facts_alike(known, fact)
    if len(alike) != 1:
        raise InputError(
            f"{len(alike) or 'No'} such facts are on record for {fact.day}. "
            "Name the one to correct with --id."
        )
    batch.facts[0] = place, attrs.evolve(fact, id=alike[0].id)
    return batch


def _one_fact(kind: str, security: str | None, fields: Mapping[str, Any]) -> Batch:
    from groundrules.adapters.files.options import ReadOptions
    from groundrules.adapters.files.readers.batch import read_rows
    from groundrules.domain.facts.fields import kind_named

    names = [field.name for field in attrs.fields(kind_named(kind, Place()))]
    names += ["ratio"] * ("new" in names)
    # The reader passes over a column that it does not know, and here that would hide a slip.
    for name in fields:
        if name not in names:
            hint = nearest(name, names) or f" Its fields are {', '.join(names)}."
            raise InputError(f"A {kind} has no {name}.{hint}")
    row = {"kind": kind, "security": security, "effective": None, **fields}
    batch = read_rows([row], "event", ReadOptions(decimal="point"), "events")
    # In a table a blank means "not stated". Given for a field, it is more likely a variable that was not set.
    for name, value in fields.items():
        if isinstance(value, str) and (not value.strip() or getattr(batch.facts[0][1], name, "") is None):
            raise InputError(
                [Problem(Place(column=name), f"{value!r} is no value. Give one, or leave it out.")]
            )
    return batch


@contextmanager
def _in_terms_of_fields() -> Iterator[None]:
    """One fact has no file and no row, so a fault names only its field."""
    try:
        yield
    except InputError as error:
        raise InputError(
            Problem(Place(place.column or ""), _without_flags(message)) for place, message in error.problems
        ) from None


def _without_flags(message: str) -> str:
    return _NUMBER_ADVICE.sub("Write it as 1234.5.", _DATE_ADVICE.sub(". Write it as YYYY-MM-DD.", message))
