"""The verbs that record input and publish days. Their imports wait, so that reading starts fast."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from groundrules.domain.errors import InputError, Place
from groundrules.domain.events.recorded import Amendment, IndexLaunched
from groundrules.domain.rulebook.model import Rulebook
from groundrules.projections.index_state.moments import parse_date
from .base import LedgerBase, checked_text, optional_date
from .reading import currency_code

if TYPE_CHECKING:
    from groundrules.application.journal.batch import Batch
    from groundrules.application.publishing.launch import Launch
    from groundrules.application.publishing.run import Progress, RunResult
    from groundrules.application.recording.cancel import Cancellation
    from groundrules.application.recording.draft import RecordOptions, RecordResult

PathLike = str | os.PathLike[str]
Source = PathLike | Iterable[Mapping[str, Any]]
"""A file, or one table's rows."""


class WritingVerbs(LedgerBase):
    def record(
        self, *sources: Source, by: str | None = None, correct: str | None = None, **options: Any
    ) -> RecordResult:
        """Record files, or lists of rows, all or nothing. `options` say how to read them, as the flags do."""
        return self._record(read_sources(sources, options), by=by, correct=correct)

    def _record(
        self, batch: Batch, *, by: str | None, correct: str | None, known_only: bool = False
    ) -> RecordResult:
        from groundrules.application.recording.record import record

        options, author = record_options(correct, known_only=known_only), self._author(by)
        return record(self._model(create=not known_only), batch, options, by=author)

    def cancel(self, event_id: str, *, reason: str, by: str | None = None) -> Cancellation:
        """Withdraw a fact by its id, or `price:TICKER:DATE`, `prices:DATE` or `rate:BASE/QUOTE:DATE`."""
        from groundrules.application.recording.cancel import cancel

        return cancel(self._model(), event_id, checked_text(reason, "The reason"), by=self._author(by))

    def launch(
        self,
        rulebook: PathLike | Rulebook,
        *,
        on: str | date,
        as_: str | None = None,
        base: float | None = None,
        currency: str | None = None,
        constituents: PathLike | Mapping[str, float | None] | Iterable[str] | None = None,
        by: str | None = None,
        progress: Progress | None = None,
    ) -> Launch:
        """Start an index at a close, from a built-in rulebook's name or a TOML file.

        `constituents` is a file, a list of securities, or a mapping from securities to capping factors.
        """
        from groundrules.application.publishing.launch import launch

        rules, given = _rulebook(rulebook), _constituents(constituents)
        launched = IndexLaunched(
            family=rules.id if as_ is None else as_,
            day=parse_date(on),
            rulebook=rules,
            base=None if base is None else float(base),
            currency=rules.currency if currency is None else currency_code(currency),
            constituents=None
            if given is None
            else tuple((security, capping) for _, security, capping in given),
        )
        return launch(
            self._model(),
            launched,
            [place for place, _, _ in given or ()],
            by=self._author(by),
            progress=progress,
        )

    def amend(
        self, index: str, *, to: PathLike | Rulebook, on: str | date, reason: str, by: str | None = None
    ) -> Amendment:
        """Move an index to another rulebook from a day's open. The next run applies it."""
        from groundrules.application.publishing.launch import amend

        reason = checked_text(reason, "The reason")
        return amend(self._model(), index, _rulebook(to), parse_date(on), reason, by=self._author(by))

    def run(
        self,
        *indices: str,
        through: str | date | None = None,
        restate: str | None = None,
        by: str | None = None,
        progress: Progress | None = None,
    ) -> RunResult:
        """Calculate these indices, or all, up to the last day with prices.

        Raises `RestatementNeededError` if published figures would change, unless `restate` gives the reason.
        The warnings start with what the checks found, when it was recorded, in the data of the new days.
        """
        from groundrules.application.checks.notes import about_published
        from groundrules.application.publishing.run import run

        reason = None if restate is None else checked_text(restate, "The reason for restating")
        model, last = self._model(), optional_date(through)
        result = run(
            model.store, indices, by=self._author(by), through=last, restate=reason, progress=progress
        )
        known = self._known()
        if result.first_day and result.through:
            result.warnings[:0] = about_published(known, result.first_day, result.through)
        return result


def record_options(correct: str | None, *, known_only: bool = False) -> RecordOptions:
    from groundrules.application.recording.draft import RecordOptions
    from ..rulebooks.loading import built_in

    reason = None if correct is None else checked_text(correct, "The reason for correcting")
    return RecordOptions(reason, known_only, built_in)


def read_sources(sources: Iterable[Source], options: Mapping[str, Any]) -> Batch:
    import attrs

    from ..files.options import ReadOptions
    from ..files.read import read_files, read_rows

    how, paths, tables = ReadOptions(**options), [], []
    for source in sources:
        if isinstance(source, str | os.PathLike):
            paths.append(Path(source))
        else:
            tables.append(_rows(source))
    if not paths and not tables:
        raise InputError("There is nothing to record. Name at least one file.")
    batch = read_files(paths, how)
    for number, rows in enumerate(tables, 1):
        more = read_rows(rows, f"table {number}", how)
        for field in attrs.fields(type(batch)):
            mine = getattr(batch, field.name)
            (mine.update if isinstance(mine, set) else mine.extend)(getattr(more, field.name))
    return batch


def _rows(table: Any) -> Iterable[Mapping[str, Any]]:
    """Rows from a list of mappings, one mapping, or a polars or pandas frame."""
    if hasattr(table, "to_dicts"):
        return list(table.to_dicts())
    if hasattr(table, "to_dict"):
        return list(table.astype(object).where(table.notna(), None).to_dict("records"))
    return [table] if isinstance(table, Mapping) else list(table)


def _rulebook(rulebook: PathLike | Rulebook) -> Rulebook:
    from ..rulebooks.loading import load_rulebook

    return rulebook if isinstance(rulebook, Rulebook) else load_rulebook(os.fspath(rulebook))


def _constituents(
    given: PathLike | Mapping[str, float | None] | Iterable[str] | None,
) -> list[tuple[Place, str, float | None]] | None:
    from ..files.read import read_constituents

    if given is None:
        return None
    if isinstance(given, str | os.PathLike):
        return read_constituents(Path(given))
    pairs = given.items() if isinstance(given, Mapping) else [(security, None) for security in given]
    if wrong := [security for security, factor in pairs if factor is not None and not 0 < factor <= 1]:
        raise InputError(f"The capping factor of {wrong[0]} must be above 0 and at most 1.")
    return [
        (Place("constituents", row), security, None if factor is None else float(factor))
        for row, (security, factor) in enumerate(pairs, 1)
    ]
