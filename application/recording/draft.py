"""Turns a batch into the entry that would record it, leaving out repeats and refusing conflicts."""

from __future__ import annotations

from collections.abc import Callable
from datetime import date

import attrs

from groundrules.domain.errors import InputError
from groundrules.domain.facts import Fact
from groundrules.domain.rulebook.model import Rulebook
from groundrules.domain.wording import counted
from groundrules.projections.read_model.database import ReadModel
from groundrules.projections.read_model.journal import cancellations
from ..journal.batch import Batch
from ..journal.entry import Entry, with_details
from ..journal.quote_tables import QuoteTables
from .back_adjusted import note_back_adjusted, passed_over
from .cautions import Cautions
from .earlier_input import claim_earlier_input, currency_problems, note_currencies
from .matching import FactMatcher, whole_securities
from .names import CloseFiler, rates_by_key, with_ids, without_strangers
from .quotes import QuoteRecorder
from .refusals import company_problems, exception_problems, unknown_security_problems
from .remarks import Remarks, Tally
from .rows import RowRecorder
from .user_fields import record_fields
from .weights import weight_facts

_MOST_TOLD = 3
_SINGULARS = {"securities": "security", "sets of weights": "set of weights"}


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
    entry: int | None = None
    """Its number in the journal. None if nothing was new."""
    changes: list[str] = attrs.Factory(list)
    """Each field that a correction changed. Of closes and rates, only the first few."""

    @property
    def changed(self) -> bool:
        return any(tally.new or tally.corrected for tally in self.counts.values())

    @property
    def summary(self) -> str:
        def listed(state: str) -> str:
            counts = ((getattr(tally, state), plural) for plural, tally in self.counts.items())
            return ", ".join(
                counted(count, _SINGULARS.get(plural, plural[:-1]), plural)
                for count, plural in counts
                if count
            )

        labels = {
            "new": "Recorded",
            "corrected": "Corrected",
            "unchanged": "Already on record:",
            "passed_over": "Still cancelled:",
        }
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
    by_hand: bool = False
    """Whether somebody typed these facts, so that four eyes apply to them."""
    revive: bool = False
    """Whether this is `event`: a cancelled fact returns, and a correction must have a fact to correct."""


def draft(model: ReadModel, batch: Batch, options: RecordOptions) -> tuple[Entry, RecordResult]:
    """The entry that would record a batch, checked against the ledger but not committed."""
    entry, remarks, correcting = Entry(model), Remarks(), options.correct is not None
    known, problems = entry.known, remarks.problems
    cancelled, rows = cancellations(known), RowRecorder(entry, options.correct, remarks)

    securities = whole_securities(entry, batch, problems)
    counts = {"securities": rows.securities(securities)}
    problems += company_problems(entry.inputs, securities)

    listings = [row for _, row in securities]
    directory = known.directory.after([*listings, *(fact for _, fact in batch.facts if fact.CHANGES_STATUS)])
    facts = FactMatcher(known, cancelled, problems).matched(
        with_ids(without_strangers(batch, directory, remarks), directory, problems),
        correcting=correcting,
        must_correct=correcting and options.revive,
    )
    counts["facts"] = rows.facts(facts, cancelled, revive=options.revive)
    problems += exception_problems(entry, facts, options.built_in)
    if any(fact.CHANGES_STATUS for _, fact in facts):
        # Some of them may have stayed cancelled, or replaced others.
        directory = known.directory.after(entry.events.rows)
    found_closes = claim_earlier_input(entry, directory, remarks)
    if options.known_securities_only:
        problems += unknown_security_problems(facts, directory)

    weights = weight_facts(batch.weights, directory, remarks)
    counts["sets of weights"] = rows.facts(weights, cancelled, revive=False)
    counts["field values"] = record_fields(entry, batch.fields, directory, remarks, correcting=correcting)
    counts["withholding rates"] = rows.withholding(batch.withholding)
    filer, quotes = CloseFiler(directory, problems), QuoteRecorder(entry, correcting, remarks, cancelled)
    given = QuoteTables(found_closes)
    given.extend(batch.prices)
    prices = filer.filed(given)
    counts["prices"] = quotes.prices(prices)
    problems += currency_problems(entry, securities, batch.prices.symbols if securities else ())
    if counts["prices"].new:
        note_currencies(entry, filer.unchecked)
    counts["rates"] = quotes.rates(QuoteTables(rates_by_key(batch.rates)))
    adjusted = {ticker for name in batch.adjusted_tickers for ticker in filer.tickers_for.get(name, [name])}
    batch = attrs.evolve(batch, facts=[*facts, *weights], prices=prices, adjusted_tickers=adjusted)
    note_back_adjusted(entry, batch, correcting=correcting)
    if problems:
        raise InputError(problems)

    cautions = Cautions(entry, batch, directory).all(options.built_in, by_hand=options.by_hand)
    result = RecordResult(
        counts={name: tally for name, tally in counts.items() if tally != Tally()},
        ids=[fact.id for _, fact in facts],
        readings=list(batch.readings),
        warnings=[*batch.warnings, *remarks.all_warnings(), *cautions, *passed_over(entry, batch)],
        affects_from=entry.totals.affects_from,
        changes=remarks.changes,
    )
    corrects = bool(remarks.revived) or any(tally.corrected for tally in counts.values())
    if correcting and result.changed and not corrects:
        result.warnings.append("Nothing on record was replaced, so --correct was not needed.")
    entry.totals = attrs.evolve(entry.totals, sources=tuple(batch.sources))
    command, summary = "event" if options.revive else "record", _for_the_journal(entry, result)
    entry.finish(command, summary, options.correct, needs_approval=options.by_hand or corrects)
    return entry, result


def _for_the_journal(entry: Entry, result: RecordResult) -> str:
    """The summary, and enough of a small entry's content for a second person to judge it."""
    told = result.changes[:_MOST_TOLD] + ["And more."] * (len(result.changes) > _MOST_TOLD)
    if (facts := result.counts.get("facts")) and facts.new + facts.corrected <= _MOST_TOLD:
        told[:0] = (fact.sentence() for fact in entry.events.rows if isinstance(fact, Fact))
    return with_details(result.summary, told)
