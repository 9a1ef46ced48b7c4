"""The verbs of an operator's day: one fact at a time, previews, the schedule and the checks."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from groundrules.domain.errors import InputError, Place, Problem, nearest
from groundrules.projections.results.rows import Rows
from .base import checked_text, optional_date
from .writing import PathLike, Source, WritingVerbs, read_sources, record_options

if TYPE_CHECKING:
    from groundrules.application.analysis.preview import Preview
    from groundrules.application.analysis.upcoming import Scheduled
    from groundrules.application.checks.acknowledge import Acknowledgement
    from groundrules.application.checks.findings import Finding
    from groundrules.application.journal.batch import Batch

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


class OperatingVerbs(WritingVerbs):
    def event(
        self,
        kind: str,
        security: str | None = None,
        *,
        by: str | None = None,
        correct: str | None = None,
        **fields: Any,
    ) -> EventResult:
        """Record one fact about a security on record. Fields take text or Python values."""
        from groundrules.projections.results.fact_words import in_words

        with _in_terms_of_fields():
            batch = self._fact_to_record(kind, security, fields, correct)
            result = self._record(batch, by=by, correct=correct, known_only=True)
        fact, tally = batch.facts[0][1], result.counts["facts"]
        done = "Recorded as" if tally.new else "Corrected" if tally.corrected else "Already on record as"
        return EventResult(
            fact.id, in_words(fact), fact.day, result.changed, f"{done} {fact.id}", result.warnings
        )

    def _fact_to_record(
        self, kind: str, security: str | None, fields: Mapping[str, Any], correct: str | None
    ) -> Batch:
        """A correction takes the id of the fact that it replaces. Under its own, both would stand."""
        batch = _one_fact(kind, security, fields)
        if correct is None:
            return batch
        (place, fact), known = batch.facts[0], self._known()
        if fields.get("id") is not None:
            if known.one("select 1 from facts where id = :id", id=fact.id):
                return batch
            ids = (other.id for _, other in known.facts("security is :name", name=fact.security or None))
            raise InputError(
                f"No fact has the id {fact.id}, so there is nothing to correct.{nearest(fact.id, ids)}"
            )
        condition = "security is :name and kind = :kind and date = :day"
        alike = known.facts(condition, name=fact.security or None, kind=fact.kind, day=str(fact.day))
        if len(alike) != 1:
            raise InputError(
                f"{len(alike) or 'No'} such facts are on record for {fact.day}. "
                "Name the one to correct with --id."
            )
        batch.facts[0] = place, attrs.evolve(fact, id=alike[0][1].id)
        return batch

    def preview(self, *sources: Source, correct: str | None = None, **options: Any) -> Preview:
        """What recording these files or rows would do to each index. Nothing is recorded."""
        return self._preview(read_sources(sources, options), correct, known_only=False)

    def preview_event(
        self, kind: str, security: str | None = None, *, correct: str | None = None, **fields: Any
    ) -> Preview:
        """What `event` would do with the same arguments. Nothing is recorded."""
        with _in_terms_of_fields():
            batch = self._fact_to_record(kind, security, fields, correct)
            result = self._preview(batch, correct, known_only=True)
        result.readings.clear()
        return result

    def _preview(self, batch: Batch, correct: str | None, *, known_only: bool) -> Preview:
        from groundrules.application.analysis.preview import preview
        from groundrules.application.recording.record import checked_draft

        entry, drafted, _ = checked_draft(
            self._model(), batch, record_options(correct, known_only=known_only)
        )
        return preview(entry, drafted)

    def upcoming(
        self, *indices: str, end: str | date | None = None, ical: PathLike | None = None
    ) -> Rows[Scheduled]:
        """What is scheduled after the last published close. `ical` is a path for an iCalendar file of it."""
        from groundrules.application.analysis.upcoming import upcoming

        rows = upcoming(self._known(), indices, optional_date(end))
        if ical is not None:
            from ..output.icalendar_file import to_icalendar

            path = Path(ical)
            if path.is_file() and path.stat().st_size and not _is_calendar(path):
                raise InputError(f"{path} exists and is no calendar, so it is left alone. Name another file.")
            path.write_bytes(to_icalendar(rows).encode())
        return rows

    def check(
        self,
        *,
        start: str | date | None = None,
        end: str | date | None = None,
        security: str | None = None,
        acknowledged: bool = False,
    ) -> Rows[Finding]:
        """Suspicious data, oldest first. With `acknowledged`, those that an operator has accepted too."""
        from groundrules.application.checks.check import check

        if security == "":
            raise InputError("The security is empty. Name one, or leave it out.")
        return check(self._known(), optional_date(start), optional_date(end), security, acknowledged)

    def acknowledge(self, finding: str, *more: str, reason: str, by: str | None = None) -> Acknowledgement:
        """Record that the data behind findings of `check`, named by their ids, is right."""
        from groundrules.application.checks.acknowledge import acknowledge

        reason = checked_text(reason, "The reason")
        return acknowledge(self._model(), (finding, *more), reason, by=self._author(by))


def _is_calendar(path: Path) -> bool:
    with path.open("rb") as file:
        return b"BEGIN:VCALENDAR" in file.read(40)


def _one_fact(kind: str, security: str | None, fields: Mapping[str, Any]) -> Batch:
    from groundrules.domain.facts.fields import kind_named
    from ..files.options import ReadOptions
    from ..files.read import read_rows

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
