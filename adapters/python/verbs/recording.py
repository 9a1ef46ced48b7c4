"""The verbs that record input, try it first, and withdraw it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from groundrules.domain.errors import InputError, Place, Problem
from .base import LedgerBase, record_options
from .values import Source, checked_text, entry_number

if TYPE_CHECKING:
    from groundrules.application.analysis.preview import Preview
    from groundrules.application.journal.batch import Batch
    from groundrules.application.mending.cancel import Cancellation
    from groundrules.application.recording.draft import RecordResult
    from groundrules.projections.results.rows import Rows
    from .results import EventResult, ProfileSummary

_ONE_TYPED_FACT = {"known_securities_only": True, "by_hand": True, "revive": True}


class RecordingVerbs(LedgerBase):
    """The ways to put input on record or take it back, each with its preview."""

    def record(
        self, *sources: Source, by: str | None = None, correct: str | None = None, **options: Any
    ) -> RecordResult:
        """Record files, or lists of rows, all or nothing. `options` say how to read them, as the flags do.

        Args:
            sources (FILE): Files, folders, lists of rows or frames. Each table is told apart by its columns.
        """
        from groundrules.adapters.files.readers.batch import read_sources

        return self._record(read_sources(sources, options), by=by, correct=correct)

    def preview(self, *sources: Source, correct: str | None = None, **options: Any) -> Preview:
        """What recording these files or rows would do to each index. Nothing is recorded.

        Args:
            sources (FILE): Files, folders, lists of rows or frames. Each table is told apart by its columns.
        """
        from groundrules.adapters.files.readers.batch import read_sources

        return self._preview(read_sources(sources, options), correct)

    def profiles(self) -> Rows[ProfileSummary]:
        """The vendors' layouts that are built in, and the reading flags that were saved under a name."""
        from groundrules.adapters.files.vendors.profiles import list_profiles
        from groundrules.projections.results.rows import Rows
        from .results import ProfileSummary

        return Rows(ProfileSummary, (ProfileSummary(p.name, p.title, p.built_in) for p in list_profiles()))

    def event(
        self,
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
        from groundrules.adapters.files.readers.batch import read_fact
        from groundrules.projections.read_model.queries import fact_with_id
        from .results import EventResult

        with _in_terms_of_fields():
            batch = read_fact(kind, security, fields)
            result = self._record(batch, by=by, correct=correct, **_ONE_TYPED_FACT)
        # As it is filed: under the id of the fact that it corrects, and the id of a security named otherwise.
        fact = fact_with_id(self._known(), result.ids[0]) or batch.facts[0][1]
        tally = result.counts["facts"]
        done = "Recorded as" if tally.new else "Corrected" if tally.corrected else "Already on record as"
        return EventResult(
            fact.id,
            fact.sentence(),
            fact.day,
            result.changed,
            f"{done} {fact.id}",
            result.warnings,
            result.entry,
            result.changes,
        )

    def preview_event(
        self, kind: str, security: str | None = None, *, correct: str | None = None, **fields: Any
    ) -> Preview:
        """What `event` would do with the same arguments. Nothing is recorded."""
        from groundrules.adapters.files.readers.batch import read_fact

        with _in_terms_of_fields():
            result = self._preview(read_fact(kind, security, fields), correct, **_ONE_TYPED_FACT)
        result.readings.clear()
        return result

    def cancel(self, event_id: str, *, reason: str, by: str | None = None) -> Cancellation:
        """Withdraw a fact, a close, a rate, a security or a launch, by a new event."""
        from groundrules.application.mending.cancel import cancel

        return cancel(self._model(), event_id, checked_text(reason), by=self._author(by))

    def preview_cancel(self, event_id: str) -> Preview:
        """What `cancel` would do. Nothing is recorded."""
        from groundrules.application.analysis.preview import preview
        from groundrules.application.mending.cancel import draft_cancel

        return preview(*draft_cancel(self._model(), event_id, "A preview."))

    def undo(self, entry: int, *, reason: str, by: str | None = None) -> Cancellation:
        """Withdraw all that one journal entry recorded, and bring back what it replaced."""
        from groundrules.application.mending.undo import undo

        return undo(self._model(), entry_number(entry), checked_text(reason), by=self._author(by))

    def preview_undo(self, entry: int) -> Preview:
        """What `undo` would do. Nothing is recorded."""
        from groundrules.application.analysis.preview import preview
        from groundrules.application.mending.undo import draft_undo

        return preview(*draft_undo(self._model(), entry_number(entry), "A preview."))

    def _preview(self, batch: Batch, correct: str | None, **how: bool) -> Preview:
        from groundrules.application.analysis.preview import preview
        from groundrules.application.recording.record import checked_draft

        return preview(*checked_draft(self._model(), batch, record_options(correct, **how)))


@contextmanager
def _in_terms_of_fields() -> Iterator[None]:
    """One fact has no file and no row, so a fault names only its field."""
    try:
        yield
    except InputError as error:
        raise InputError(
            Problem(Place(place.column or ""), message) for place, message in error.problems
        ) from None
