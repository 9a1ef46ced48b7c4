"""Compares securities, facts and withholding rates with those on record, and adds what is new to an entry."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from math import log
from typing import TypeVar

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import InputError, Place
from groundrules.domain.event import Event
from groundrules.domain.events.recorded import TickersListed
from groundrules.domain.facts import IDENTIFIERS, Fact, PendingAction, Redenomination, Security, Withholding
from groundrules.domain.messages import Message, option
from groundrules.projections.read_model import queries
from groundrules.projections.read_model.journal import entry_numbered
from groundrules.projections.read_model.securities import own_facts
from groundrules.storage import streams
from ..calculation.inputs import is_in_the_closes
from ..journal.batch import Batch
from ..journal.entry import Entry
from .back_adjusted import spans_of_closes
from .in_words import change_in_words, differences, name_of
from .remarks import CORRECT_IT, Remarks, Tally
from .snapshots.changes import KIND_THAT_CHANGES

_EventT = TypeVar("_EventT", bound=Event)
_KeyT = TypeVar("_KeyT", bound=Hashable)
_DESCRIPTIVE = ("name", *(name for name in IDENTIFIERS if name != "exchange"))
"""The fields that no rule reads. A screen may read the exchange."""
_NEAR = 0.05
"""As a part of an action's own size: within 3.5% of a doubled count, or 12% of a tenfold one. A guess."""
_MOST_LOOKED_UP = InputError.MOST_SHOWN
"""Explaining a conflict takes a query, which is wasted on one that is not shown."""


@attrs.define
class RowRecorder:
    """Adds the rows that say something new to an entry. `correct` is the reason for replacing any."""

    entry: Entry
    correct: str | None
    remarks: Remarks
    _adjusted: Mapping[str, tuple[date, date]] = attrs.field(factory=dict, init=False)
    """The spans of back-adjusted closes, with those that come in this entry."""

    def securities(self, rows: Sequence[tuple[Place, Security]], batch: Batch) -> Tally:
        """Record the securities' rows of a batch."""
        entry, tally = self.entry, Tally()
        if not rows:
            return tally
        self._adjusted = entry.inputs.back_adjusted | spans_of_closes(batch, batch.adjusted_tickers)
        fresh = list(self._fresh(rows, lambda row: row.security, entry.inputs.securities, tally))
        priced = set(entry.inputs.tickers)
        places = {row.security: place for place, row in rows}
        for old, new in fresh:
            if old is not None and (counted_twice := self._multiplied_by_facts(old, new)):
                fault = f"{counted_twice} Leave it as it is. If the old row was wrong by just that factor, "
                fault += "cancel the fact, correct the row, and record the fact again."
                self.remarks.refuse(places[new.security], "shares", fault)
            add_security(entry, old, new, is_priced=new.security in priced)
        listed = [new for old, new in fresh if old is None]
        if listed and entry.changes_from != date.min:
            self._note_earlier_mentions(listed)
            self._note_earlier_closes({new.security for new in listed} & priced)
        return tally

    def _note_earlier_mentions(self, new: Sequence[Security]) -> None:
        """Facts on record that name a new security, or reclassify its company, now have more effect."""
        companies = {security.company or security.security for security in new}
        on_record = self.entry.inputs.securities.values()
        siblings = companies | {s.security for s in on_record if (s.company or s.security) in companies}
        if first := queries.first_mention(self.entry.known, [s.security for s in new], companies, siblings):
            self.entry.affects(first)

    def _note_earlier_closes(self, tickers: Collection[str]) -> None:
        """Closes that counted for nobody now belong to a line, so replays must read them again."""
        entry = self.entry
        for stored in entry.store.read(streams.TICKERS) if tickers else ():
            event = stored.open()
            if isinstance(event, TickersListed) and any(ticker in tickers for ticker in event.tickers):
                since = entry_numbered(entry.known, stored.stamp.entry).first_position
                for first in queries.days_priced_after(entry.known, since - 1)[:1]:
                    entry.rereads(index_days.on_or_after(first))
                return

    def facts(
        self,
        rows: Sequence[tuple[Place, Fact]],
        cancelled: Mapping[str, int],
        *,
        revive: bool = False,
        replaceable: Collection[str] = (),
    ) -> Tally:
        """Record facts. Replacing one that is `replaceable`, or pending, needs no reason."""
        ids = {fact.id for _, fact in rows}
        on_record = (
            queries.facts_with_ids(self.entry.known, ids) if queries.has_facts(self.entry.known) else {}
        )
        tally, gone = Tally(), (cancelled.keys() & ids) - on_record.keys()
        if revive or self.correct is not None:
            self.remarks.revived += sorted(gone)
        elif gone:
            self.remarks.still_cancelled += sorted(gone)
            rows, tally.passed_over = [row for row in rows if row[1].id not in gone], len(gone)
        if not on_record and len(ids) == len(rows) and not gone:
            tally.new = len(rows)
            self.entry.add_facts([fact for _, fact in rows])
            return tally
        fresh = list(self._fresh(rows, lambda fact: fact.id, on_record, tally, replaceable))
        for old, _ in fresh:
            if old is not None:
                self.entry.withdraw(
                    old, f"corrected: {self.correct}" if self.correct else "revised by its source"
                )
        self.entry.add_facts([new for _, new in fresh])
        return tally

    def withholding(self, rows: Sequence[tuple[Place, Withholding]]) -> Tally:
        """Record withholding rates."""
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
        replaceable: Collection[Hashable] = (),
    ) -> Iterator[tuple[_EventT | None, _EventT]]:
        """Each row that says something new, after the one on record that it replaces."""
        seen: dict[_KeyT, tuple[Place, _EventT]] = {}
        for placed in rows:
            place, row = placed
            first_place, first = seen.setdefault(its_key := key(row), placed)
            old = on_record.get(its_key)
            if first is not row:
                if first != row:
                    self._conflict(place, first, row, f"in {first_place}", "Keep one of them.")
            elif old is None:
                tally.new += 1
                yield None, row
            elif old == row:
                tally.unchanged += 1
            elif isinstance(old, PendingAction) and isinstance(row, Fact):
                tally.new += 1
                yield old, row
            elif self.correct is None and its_key not in replaceable and not _only_adds_identifiers(old, row):
                self._conflict(place, old, row, "on record", self._cure(old, row))
            else:
                tally.corrected += 1
                self.remarks.changes.append(change_in_words(old, row))
                yield old, row

    def _conflict(self, place: Place, old: Event, new: Event, where: str, cure: str) -> None:
        name, was, now = next(differences(old, new))
        words = f"{name_of(new)} has {name} {was} {where}, not {now}. "
        self.remarks.refuse(place, name.split()[0], words + cure)

    def _cure(self, old: Event, new: Event) -> str:
        """A vendor's refreshed list describes a security today, and a correction would backdate that."""
        if not (isinstance(old, Security) and isinstance(new, Security) and self.entry.totals.first_priced):
            return CORRECT_IT
        if len(self.remarks.problems) <= _MOST_LOOKED_UP and (explained := self._counted_by_facts(old, new)):
            return f"{explained} Leave the row out."
        column = next(differences(old, new))[0]
        if (changer := (KIND_THAT_CHANGES | {"currency": Redenomination}).get(column)) is None:
            return CORRECT_IT
        kind = changer.TOPIC.rpartition(".")[0]
        return Message(
            "A row describes its security before every fact. If this is a vendor's latest list, give "
            "its date with ",
            option(date=...),
            f". For one change, record a {kind}. If the row was wrong from the start, add ",
            option(correct=...),
            ".",
        )

    def _counted_by_facts(self, old: Security, new: Security) -> str | None:
        """A sentence, if the new row's count is one that the facts on record give the security later."""
        stating = (
            fact for fact in self._share_facts(old, new) if getattr(fact, "shares", None) == new.shares
        )
        return self._multiplied_by_facts(old, new) or next(
            (_comes_after(new, fact) for fact in stating), None
        )

    def _multiplied_by_facts(self, old: Security, new: Security) -> str | None:
        """A sentence, if the new row's count already allows for actions that would multiply it again."""
        factor = 1.0
        for fact in self._share_facts(old, new):
            factor *= float(fact.multiplier)
            # A vendor's count drifts, so it need only be much nearer the product than the old row is.
            if abs(log(new.shares / (old.shares * factor))) < abs(log(factor)) * _NEAR:
                return _comes_after(new, fact)
        return None

    def _share_facts(self, old: Security, new: Security) -> list[Fact]:
        """The facts that change a security's count, if the two rows differ in it."""
        if old.shares == new.shares:
            return []
        facts = (fact for _, fact in own_facts(self.entry.known, old.security))
        return [fact for fact in facts if fact.changes_shares and not is_in_the_closes(fact, self._adjusted)]


def _comes_after(row: Security, fact: Fact) -> str:
    return (
        f"{row.security} has {row.shares:,} shares after the {fact.kind} {fact.id} of {fact.day}, "
        "which is on record, and its row must give those from before."
    )


def add_security(entry: Entry, old: Security | None, new: Security, *, is_priced: bool) -> None:
    """Add a security's row, in place of the old one if there is one, and note the days that it affects."""
    entry.add(streams.SECURITIES, new)
    # Under four eyes it must wait even if no day has it yet, or the next closes would bring it in unseen.
    last_priced = entry.inputs.last_priced_day
    entry.touches(index_days.shift(last_priced, 1) if last_priced else date.min)
    if old is not None and attrs.evolve(old, **{n: getattr(new, n) for n in _DESCRIPTIVE}) == new:
        return
    if new.joined:
        entry.has_input_on(new.joined)
    # Quarterly updates act on a stated investability even before the line has a price.
    has_past = None not in (new.free_float, new.investability)
    if old is None and not new.universes and not new.joined:
        # It is in no universe until some fact adds it, so it can change no figure before that fact's day.
        if has_past:
            entry.rereads(date.min)
    elif old is not None or is_priced or has_past:
        entry.affects(None)


def note_presence_changed(entry: Entry, row: Security) -> None:
    """Note the days that are affected when a security's row is withdrawn, or brought back."""
    if row.universes or row.joined:
        entry.affects(None)
        return
    # It is in no universe until some fact adds it, so no figure before that fact's day can change.
    entry.rereads(date.min)
    entry.touches(index_days.shift(entry.inputs.last_priced_day or index_days.EARLIEST, 1))
    for _, fact in queries.facts_naming(entry.known, [row.security]):
        entry.affects(fact.day)


def _only_adds_identifiers(old: Event, new: Event) -> bool:
    changed = (name in IDENTIFIERS and getattr(old, name) is None for name, _, _ in differences(old, new))
    return isinstance(old, Security) and all(changed)
