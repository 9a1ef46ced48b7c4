"""Turns a batch into the entry that would record it, leaving out repeats and refusing conflicts."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import attrs

from groundrules.domain.errors import InputError, Place, Problem
from groundrules.domain.events.feeds import NoticeRecorded, SnapshotRecorded
from groundrules.domain.events.recorded import ClosesBackAdjusted, RatesRecorded, TickersListed
from groundrules.domain.facts import Fact, Security
from groundrules.domain.messages import Message, option
from groundrules.domain.rulebook.model import Rulebook
from groundrules.projections.read_model.database import ReadModel
from groundrules.projections.read_model.directory import Directory
from groundrules.projections.read_model.journal import cancellations
from ..journal.batch import Batch
from ..journal.entry import Entry, with_details
from ..journal.lateness import is_late
from ..journal.quote_tables import Quotes, QuoteTables
from .back_adjusted import idle_fact_warnings, note_back_adjusted
from .cautions import Cautions
from .earlier_input import claim_earlier_input, currency_problems, note_currencies
from .in_words import quotes_in_words, rows_in_words
from .matching import FactMatcher, whole_securities
from .names import CloseFiler, not_on_record, rates_by_key, with_ids
from .notices.recorder import NoticeRecorder
from .quotes import QuoteRecorder
from .refusals import (
    ambiguous_table_problems,
    company_problems,
    exception_problems,
    identifier_problems,
    sign_problems,
    unknown_names,
)
from .remarks import MOST_CHANGES_LISTED, Remarks, Tally
from .result import RecordResult
from .rows import RowRecorder
from .snapshots.late_actions import keep_snapshot_counts
from .snapshots.recorder import SnapshotRecorder
from .snapshots.relisted import withdraw_relisted
from .user_fields import record_fields
from .weights import weight_facts

__all__ = ["RecordOptions", "RecordResult", "draft"]

_MOST_IN_THE_JOURNAL = 3
"""How many facts, figures or changes an entry's summary spells out. It is shown as one cell of a table."""
_NEEDS_NO_APPROVAL = (RatesRecorded, TickersListed, ClosesBackAdjusted, NoticeRecorded, SnapshotRecorded)
"""With closes, what an entry may hold and need no second person. Whatever a vendor changes is a fact."""


@attrs.frozen
class RecordOptions:
    """How a batch came, and what it may do to what is on record."""

    correct: str | None = None
    """The reason for which values on record may be replaced."""
    known_securities_only: bool = False
    """Refuse a fact about a security that is not on record, rather than warn."""
    built_in: Callable[[str], Rulebook | None] = lambda _: None
    """Finds the rulebook of an index that is not launched yet."""
    by_hand: bool = False
    """Whether somebody typed these rows. Then closes and rates are said back, and need approval too."""
    revive: bool = False
    """Whether this is `event`: a cancelled fact returns, and a correction must have a fact to correct."""


def draft(model: ReadModel, batch: Batch, options: RecordOptions) -> tuple[Entry, RecordResult]:
    """The entry that would record a batch, checked against the ledger but not committed."""
    entry = Entry(model)
    return entry, _Drafting(entry, options).draft(batch)


class _Drafting:
    """The steps of one draft. Each adds its events to the entry, and its faults to the remarks."""

    def __init__(self, entry: Entry, options: RecordOptions) -> None:
        self._entry, self._options, self._remarks = entry, options, Remarks()
        self._correcting = options.correct is not None
        self._cancelled = cancellations(entry.known)
        self._rows = RowRecorder(entry, options.correct, self._remarks)
        self._counts: dict[str, Tally] = {}

    def draft(self, batch: Batch) -> RecordResult:
        """Finish the entry, or raise an `InputError` with every problem that was found."""
        entry, remarks, counts = self._entry, self._remarks, self._counts
        if batch.snapshots:
            snapshots = SnapshotRecorder(entry, batch, remarks, self._cancelled, correcting=self._correcting)
            batch, counts["snapshots"] = snapshots.record(), snapshots.tally
        securities = whole_securities(entry, batch, remarks)
        counts["securities"] = self._rows.securities(securities, batch)
        remarks.problems += company_problems(entry.inputs, securities)

        facts, directory = self._facts(batch, securities)
        found_closes = claim_earlier_input(entry, directory, remarks)
        weights = weight_facts(batch.weights, directory, remarks)
        counts["sets of weights"] = self._rows.facts(weights, self._cancelled)
        counts["field values"] = record_fields(
            entry, batch.fields, directory, remarks, correcting=self._correcting
        )
        counts["withholding rates"] = self._rows.withholding(batch.withholding)

        filed = self._quotes(attrs.evolve(batch, facts=[*facts, *weights]), found_closes, directory)
        remarks.problems += currency_problems(entry, securities, batch.prices.symbols if securities else ())
        remarks.problems += ambiguous_table_problems(batch.ambiguous, directory)
        remarks.problems += identifier_problems(batch.other_identifiers, directory)
        remarks.problems += sign_problems(batch.shared_signs, directory)
        if remarks.problems:
            raise InputError(remarks.problems)
        return self._finish(filed, directory, [fact.id for _, fact in facts])

    def _facts(
        self, batch: Batch, securities: Sequence[tuple[Place, Security]]
    ) -> tuple[list[tuple[Place, Fact]], Directory]:
        """Record the facts and notices. Gives the facts as filed, and who is who once they are on record."""
        entry, options, problems = self._entry, self._options, self._remarks.problems
        listings = [*(row for _, row in securities), *(f for _, f in batch.facts if f.CHANGES_STATUS)]
        listed = entry.known.directory.after(listings)
        notices = NoticeRecorder(entry, listed, self._remarks, self._correcting)
        plain = notices.set_aside_strangers(batch)
        self._counts["notices"] = notices.record(batch.notices)
        notices.refuse_or_pass_over(batch.faulty_notices)
        directory = notices.directory

        cancelled = {**self._cancelled, **notices.cancelled_by_feed([fact.id for _, fact in plain])}
        facts = FactMatcher(entry.known, cancelled, problems).matched(
            with_ids(plain, directory, self._remarks),
            correcting=self._correcting,
            must_correct=self._correcting and options.revive,
        )
        facts += notices.facts
        tally = self._rows.facts(facts, cancelled, revive=options.revive, replaceable=notices.replaceable)
        self._counts["facts"] = attrs.evolve(tally, withdrawn=notices.withdrawn)
        problems += exception_problems(entry, facts, options.built_in)
        if batch.notices or any(fact.CHANGES_STATUS for _, fact in facts):
            # Some of them may have stayed cancelled, or replaced others.
            directory = entry.known.directory.after(entry.events.rows)
            if withdraw_relisted(entry, directory, self._remarks):
                directory = entry.known.directory.after(entry.events.rows)
        if options.known_securities_only:
            for place, name in unknown_names(facts, directory):
                problems.append(Problem(place, not_on_record(name, directory)))
        return facts, directory

    def _quotes(self, batch: Batch, found_closes: Sequence[Quotes], directory: Directory) -> Batch:
        """Record the closes and rates. Gives the batch with its closes under the tickers as filed."""
        entry, remarks = self._entry, self._remarks
        filer = CloseFiler(directory, remarks)
        quotes = QuoteRecorder(entry, self._correcting, remarks, self._cancelled)
        given = QuoteTables(found_closes)
        given.extend(batch.prices)
        prices = filer.filed(given)
        self._counts["prices"] = quotes.prices(prices)
        if self._counts["prices"].new:
            note_currencies(entry, filer.unchecked)
        self._counts["rates"] = quotes.rates(QuoteTables(rates_by_key(batch.rates)))
        adjusted = {
            ticker for name in batch.adjusted_tickers for ticker in filer.tickers_for.get(name, [name])
        }
        batch = attrs.evolve(batch, prices=prices, adjusted_tickers=adjusted)
        remarks.problems += note_back_adjusted(entry, batch, correcting=self._correcting)
        return batch

    def _finish(self, batch: Batch, directory: Directory, ids: list[str]) -> RecordResult:
        entry, options, remarks = self._entry, self._options, self._remarks
        recounted = keep_snapshot_counts(entry)
        remarks.warnings += list(recounted.values())[:MOST_CHANGES_LISTED]
        explained = {*recounted, *(row.security for row in remarks.passed_over)}
        cautions = Cautions(entry, batch, directory, explained).all(options.built_in, by_hand=options.by_hand)
        result = RecordResult(
            counts={name: tally for name, tally in self._counts.items() if tally != Tally()},
            ids=ids,
            readings=list(batch.readings),
            warnings=[*batch.warnings, *remarks.all_warnings(), *cautions, *idle_fact_warnings(entry, batch)],
            affects_from=entry.totals.affects_from,
            changes=[*remarks.changes, *remarks.passed_over_in_words()],
            passed_over=remarks.passed_over,
        )
        corrects = bool(remarks.revived) or any(tally.corrected for tally in self._counts.values())
        if self._correcting and result.changed and not corrects:
            unneeded = Message("Nothing on record was replaced, so ", option(correct=...), " was not needed.")
            result.warnings.append(unneeded)

        rows, quotes = list[str](), list[str]()
        if self._are_few("facts", "securities", "withholding rates", "field values"):
            rows += rows_in_words(entry.events, entry.inputs)
        if self._are_few("prices", "rates"):
            quotes += quotes_in_words(entry.events, entry.drafted.tickers)
        told = list(dict.fromkeys([*rows, *quotes, *result.changes[:_MOST_IN_THE_JOURNAL]]))
        told += ["And more."] * (len(result.changes) > _MOST_IN_THE_JOURNAL)
        if options.by_hand:
            result.changes[:0] = quotes
        needs_approval = entry.inputs.desk.controls.four_eyes and (
            options.by_hand
            or corrects
            or not all(isinstance(event, _NEEDS_NO_APPROVAL) for event in entry.events.rows)
            or is_late(entry)
        )
        entry.totals = attrs.evolve(entry.totals, sources=tuple(batch.sources))
        command = "event" if options.revive else "record"
        entry.finish(
            command, with_details(result.summary, told), options.correct, needs_approval=needs_approval
        )
        return result

    def _are_few(self, *sorts: str) -> bool:
        """Whether so few rows of these sorts are recorded that each can be spelt out."""
        tallies = [self._counts[sort] for sort in sorts]
        return 0 < sum(tally.new + tally.corrected for tally in tallies) <= _MOST_IN_THE_JOURNAL
