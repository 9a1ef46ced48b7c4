"""Turns a batch into the entry that would record it, leaving out repeats and refusing conflicts."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import TypeVar

import attrs

from groundrules.domain.errors import InputError, Place, Problem
from groundrules.domain.event import Event
from groundrules.domain.facts import Fact, Security, Withholding
from groundrules.domain.facts.fields import stated_fields
from groundrules.domain.rulebook.model import Rulebook
from groundrules.domain.wording import counted
from groundrules.projections.read_model import queries
from groundrules.projections.read_model.database import ReadModel
from groundrules.storage import streams
from ..journal.batch import Batch
from ..journal.entry import Entry
from .back_adjusted import note_back_adjusted, passed_over
from .quotes import QuoteRecorder, Tally
from .refusals import company_problems, exception_problems, unknown_security_problems, warnings_about

_EventT = TypeVar("_EventT", bound=Event)
_KeyT = TypeVar("_KeyT", bound=Hashable)


@attrs.define
class RecordResult:
    counts: dict[str, Tally] = attrs.Factory(dict)
    """For each kind of row given: how many were new, corrected and already on record."""
    ids: list[str] = attrs.Factory(list)
    """The id of each fact given, in order."""
    readings: list[str] = attrs.Factory(list)
    warnings: list[str] = attrs.Factory(list)
    affects_from: date | None = None
    """The first index day that could change; `date.min` if any could."""
    position: int = 0
    """The ledger's position afterwards."""

    @property
    def changed(self) -> bool:
        return any(tally.new or tally.corrected for tally in self.counts.values())

    @property
    def summary(self) -> str:
        def listed(state: str) -> str:
            counts = ((getattr(tally, state), plural) for plural, tally in self.counts.items())
            return ", ".join(
                counted(count, plural.replace("ies", "y").removesuffix("s"), plural)
                for count, plural in counts
                if count
            )

        labels = {"new": "Recorded", "corrected": "Corrected", "unchanged": "Already on record:"}
        sentences = [f"{label} {listed(state)}." for state, label in labels.items() if listed(state)]
        return " ".join(sentences if self.changed else ["Nothing new.", *sentences])


@attrs.frozen
class RecordOptions:
    correct: str | None = None
    """The reason for which values on record may be replaced."""
    known_securities_only: bool = False
    """Refuse a fact about a security that is not on record, rather than warn."""
    built_in: Callable[[str], Rulebook | None] = lambda _: None
    """Finds the rulebook of an index that is not launched yet."""


def draft(model: ReadModel, batch: Batch, options: RecordOptions) -> tuple[Entry, RecordResult]:
    """The entry that would record a batch, checked against the ledger but not committed."""
    entry, problems = Entry(model), list[Problem]()
    rows = _RowRecorder(entry, options.correct, problems)
    quotes = QuoteRecorder(entry, options.correct is not None, problems)
    counts = {
        "securities": rows.securities(batch.securities),
        "facts": rows.facts(batch.facts),
        "withholding rates": rows.withholding(batch.withholding),
        "prices": quotes.prices(batch.prices),
        "rates": quotes.rates(batch.rates),
    }
    note_back_adjusted(entry, batch, correcting=options.correct is not None)
    problems += company_problems(entry, batch.securities)
    problems += exception_problems(entry, batch.facts, options.built_in)
    if options.known_securities_only:
        problems += unknown_security_problems(entry, batch)
    if problems:
        raise InputError(problems)
    result = RecordResult(
        counts={name: tally for name, tally in counts.items() if tally != Tally()},
        ids=[fact.id for _, fact in batch.facts],
        readings=list(batch.readings),
        warnings=[*batch.warnings, *warnings_about(entry, batch), *passed_over(entry, batch)],
        affects_from=entry.totals.affects_from,
    )
    entry.totals = attrs.evolve(entry.totals, sources=tuple(batch.sources))
    entry.finish("record", result.summary, options.correct)
    return entry, result


@attrs.define
class _RowRecorder:
    entry: Entry
    correct: str | None
    problems: list[Problem]

    def securities(self, rows: Sequence[tuple[Place, Security]]) -> Tally:
        entry, tally = self.entry, Tally()
        if not rows:
            return tally
        fresh = list(self._fresh(rows, lambda row: row.security, entry.inputs.securities, tally))
        priced = set(entry.inputs.tickers)
        for old, new in fresh:
            entry.add(streams.SECURITIES, new)
            if new.joined:
                entry.has_input_on(new.joined)
            if old is not None and attrs.evolve(old, name=new.name) == new:
                continue
            # Quarterly updates act on a stated investability even before the line has a price.
            if old is not None or new.security in priced or None not in (new.free_float, new.investability):
                entry.has_input_on(None)
        if entry.totals.affects_from != date.min:
            self._note_earlier_mentions([new for old, new in fresh if old is None])
        return tally

    def _note_earlier_mentions(self, new: Sequence[Security]) -> None:
        """Facts on record that name a new security, or reclassify its company, now have more effect."""
        companies = {security.company or security.security for security in new}
        on_record = self.entry.inputs.securities.values()
        siblings = companies | {s.security for s in on_record if (s.company or s.security) in companies}
        if first := queries.first_mention(self.entry.known, [s.security for s in new], companies, siblings):
            self.entry.has_input_on(first)

    def facts(self, rows: Sequence[tuple[Place, Fact]]) -> Tally:
        tally, on_record = Tally(), queries.facts_with_ids(self.entry.known, [fact.id for _, fact in rows])
        fresh = list(self._fresh(rows, lambda fact: fact.id, on_record, tally))
        for old, _ in fresh:
            if old is not None:
                self.entry.withdraw(old, f"corrected: {self.correct}")
        for _, new in fresh:
            self.entry.add_fact(new)
        return tally

    def withholding(self, rows: Sequence[tuple[Place, Withholding]]) -> Tally:
        tally = Tally()
        on_record = self.entry.inputs.withholding if rows else {}
        for _, new in self._fresh(rows, lambda rate: (rate.country, rate.effective), on_record, tally):
            self.entry.add(streams.WITHHOLDING, new)
            self.entry.has_input_on(new.effective)
        return tally

    def _fresh(
        self,
        rows: Iterable[tuple[Place, _EventT]],
        key: Callable[[_EventT], _KeyT],
        on_record: Mapping[_KeyT, _EventT],
        tally: Tally,
    ) -> Iterator[tuple[_EventT | None, _EventT]]:
        """Each row that says something new, after the one on record that it replaces."""
        seen: dict[_KeyT, tuple[Place, _EventT]] = {}
        for place, row in rows:
            first_place, first = seen.setdefault(key(row), (place, row))
            old = on_record.get(key(row))
            if first is not row:
                if first != row:
                    self._conflict(place, first, row, f"in {first_place}", "Keep one of them.")
            elif old == row:
                tally.unchanged += 1
            elif old is None:
                tally.new += 1
                yield None, row
            elif self.correct is None:
                self._conflict(place, old, row, "on record", "To replace it, add --correct REASON.")
            else:
                tally.corrected += 1
                yield old, row

    def _conflict(self, place: Place, old: Event, new: Event, where: str, cure: str) -> None:
        was, now = ({"kind": event.kind, **stated_fields(event)} for event in (old, new))
        column = next(name for name in (*now, *was) if was.get(name) != now.get(name))
        name = new.id if isinstance(new, Fact) else now.get("security", now.get("country"))
        words = (
            f"{name} has {column} {was.get(column, 'empty')} {where}, not {now.get(column, 'empty')}. {cure}"
        )
        self.problems.append(Problem(place._replace(column=column), words))
