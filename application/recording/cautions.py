"""What `record` keeps but warns of, beyond what one row can show."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Set
from datetime import UTC, date, datetime, timedelta
from functools import cached_property

import numpy as np

from groundrules.domain import index_days
from groundrules.domain.events.packing import unpack_whole
from groundrules.domain.events.recorded import PricesRecorded, RatesRecorded, SuppliedWeights, TickersListed
from groundrules.domain.facts import CountryStatus, Fact, Rename, RuleException, Security
from groundrules.domain.messages import Message, call
from groundrules.domain.rulebook.groups import family_of
from groundrules.domain.rulebook.model import Rulebook
from groundrules.domain.wording import listed
from groundrules.projections.read_model.directory import Directory
from groundrules.projections.read_model.queries import facts_between
from groundrules.storage import streams
from ..journal.batch import Batch
from ..journal.entry import Entry
from .earlier_input import closes_dated
from .refusals import unknown_names

_TWO_YEARS = timedelta(days=731)
_LONGEST_HOLIDAY = timedelta(days=10)
"""A week's holiday with both its weekends, as at the Lunar New Year."""
_ONE_RULEBOOK_OF_EACH_PARENT = ("all-cap", "global-100")
_MOST_GUESSES = 10
_DAYS_BEFORE_A_RENAME = 5
"""How far back to look for closes that came under a new ticker too early: a week, by judgement."""


class Cautions:
    """Looks over a drafted entry for likely slips. The entry must already hold the batch's events."""

    def __init__(self, entry: Entry, batch: Batch, directory: Directory, explained: Set[str]) -> None:
        """`explained` has the names that `record` has said enough about already."""
        self._entry, self._batch, self._directory, self._explained = entry, batch, directory, explained
        self._inputs = entry.drafted
        self._rare_facts = [e for e in entry.events.rows if isinstance(e, Fact) and not e.ROUTINE]

    def all(self, built_in: Callable[[str], Rulebook | None], *, by_hand: bool) -> Iterator[str]:
        """Every warning. `built_in` finds the rulebook of an index that is not launched."""
        if not self._entry.events:
            return
        yield from self._closes_of_unknown_tickers()
        yield from self._shared_identifiers()
        yield from self._facts_about_unknown_securities()
        yield from self._dates_ahead(by_hand=by_hand)
        yield from self._closes_before_the_history()
        yield from self._share_changes_before_prices()
        yield from self._waiting_for_launches()
        yield from self._read_by_no_index(built_in)

    def _new_facts(self, first: date, last: date) -> list[Fact]:
        """The entry's facts that are filed under these days."""
        draft = self._entry.events
        wanted = (s for s in draft.streams if (day := streams.day_of(s)) and first <= day <= last)
        return [
            event for stream in sorted(wanted) for event in draft.of_stream(stream) if isinstance(event, Fact)
        ]

    def _shared_identifiers(self) -> Iterator[str]:
        """A company that is listed again under another name would count twice."""
        directory, shared = self._directory, {}
        for row in self._entry.events.of_stream(streams.SECURITIES) if directory.holders else ():
            assert isinstance(row, Security)
            for name in filter(None, (row.security, row.isin, row.sedol, row.cusip, row.figi)):
                found = () if name in shared else directory.holders.get(name, ())
                holders = {holder for holder, _ in found if holder not in directory.ended}
                if holders - {row.security}:
                    shared[name] = " and ".join(sorted(holders | {row.security})[:3])
        if shared:
            pairs = listed([f"{securities} ({name})" for name, securities in shared.items()], 5)
            yield f"These securities share an identifier: {pairs}. If they are one line, it counts twice."

    def _facts_about_unknown_securities(self) -> Iterator[str]:
        names = {name for _, name in unknown_names(self._batch.facts, self._directory)}
        if hints := {name: self._directory.hint(name) for name in names}:
            told = "".join(f" {name}:{hint}" for name, hint in sorted(hints.items())[:_MOST_GUESSES] if hint)
            yield (
                f"Facts are kept about securities that are not on record: {listed(sorted(hints))}. "
                f"A run stops at such a fact unless its security is recorded by then.{told}"
            )

    def _closes_of_unknown_tickers(self) -> Iterator[str]:
        """Plain strangers are named only when first seen, since a vendor's file may bring them daily."""
        directory, events = self._directory, self._entry.events.of_stream(streams.TICKERS)
        unlisted = {t for event in events if type(event) is TickersListed for t in event.tickers}
        strangers, guesses = [], {}
        for ticker, day in self._first_unowned().items():
            if ticker in directory.takers:
                since, taker = directory.takers[ticker][0]
                guesses[ticker] = (
                    f"Those before {since} are probably {taker}'s, which takes that ticker then. "
                    f"Record them under {directory.value(taker, 'ticker', day)}."
                )
            elif ticker in directory.holders:
                holder, field = directory.holders[ticker][0]
                guesses[ticker] = (
                    f"That of {day} is probably {holder}'s, which has that {field} on other days."
                )
            elif ticker in unlisted:
                strangers.append(ticker)
        if strangers:
            yield f"Prices are kept for securities that are not on record: {listed(strangers)}."
        for ticker in strangers[:_MOST_GUESSES]:
            if owner := self._spelt_alike.get(_bare(ticker)):
                guesses[ticker] = f"They are probably those of {owner}, which is spelt almost the same."
        for ticker, guess in list(guesses.items())[:_MOST_GUESSES]:
            yield f"Closes under {ticker} count for nobody. {guess}"

    def _first_unowned(self) -> dict[str, date]:
        """Each ticker that now has a close which counts for nobody, with the first such date in view."""
        directory, found = self._directory, {}
        given = self._batch.prices.symbols - directory.companies.keys() - self._explained
        renames = [
            f for f in self._rare_facts if isinstance(f, Rename) and f.ticker not in directory.companies
        ]
        if not given and not renames:
            return {}
        tickers = self._inputs.tickers
        # One that was taken before any of these closes is somebody's throughout.
        start = min(self._entry.events.priced_dates, default=date.max)
        wanted = np.array([t in given and not directory.owner_of_closes(t, start) for t in tickers], np.bool_)
        for _, event in self._entry.events if wanted.any() else ():
            if type(event) is PricesRecorded:
                numbers = unpack_whole(event.tickers)
                for number in numbers[wanted[numbers]].tolist():
                    wanted[number] = False
                    if not directory.owner_of_closes(tickers[number], index_days.on_or_after(event.day)):
                        found[tickers[number]] = event.day
        recorded = set(self._entry.inputs.tickers)
        for fact in (fact for fact in renames if fact.ticker in recorded):
            ticker, since = str(fact.ticker), index_days.shift(fact.day, -_DAYS_BEFORE_A_RENAME)
            for day in index_days.index_days(since, index_days.shift(fact.day, -1)):
                if ticker in closes_dated(self._inputs, day) and not directory.owner_of_closes(ticker, day):
                    found.setdefault(ticker, day)
        return found

    @cached_property
    def _spelt_alike(self) -> dict[str, str]:
        """Each security by the bare form of its id, ticker, RIC or name, where no other shares that."""
        directory, owners = self._directory, dict[str, set[str]]()
        for security in directory.companies:
            for field in ("ticker", "ric", "name"):
                for name in (security, directory.value(security, field) or security):
                    owners.setdefault(_bare(name), set()).add(security)
        return {name: min(securities) for name, securities in owners.items() if len(securities) == 1}

    def _dates_ahead(self, *, by_hand: bool) -> Iterator[str]:
        now = datetime.now(UTC)
        today, totals = max(now.date(), now.astimezone().date()), self._entry.totals
        draft = self._entry.events
        rates = [event.day for event in draft.rows if type(event) is RatesRecorded]
        for noun, dates in (("prices", draft.priced_dates), ("rates", rates)):
            if days := [str(day) for day in dates if day > today]:
                yield Message(
                    f"There are {noun} dated after today: {listed(days, 5)}. If that is a slip: ",
                    call("cancel", event_id=f"{noun}:{days[0]}", reason="mistyped date"),
                )
        # A file may bring years of facts ahead of their closes, but nobody types them so.
        horizon = (min(today, totals.last_priced or today) if by_hand else today) + _TWO_YEARS
        if far := [f"{fact.id} ({fact.day})" for fact in self._new_facts(horizon, date.max)]:
            yield f"These facts are dated more than two years ahead: {listed(far, 5)}. Check their year."

    def _closes_before_the_history(self) -> Iterator[str]:
        """A file with day and month swapped may land there, where no check can compare it with anything."""
        first, dates = self._entry.inputs.totals.first_priced, self._entry.events.priced_dates
        if first and len(dates) == 1 and first - dates[0] > _LONGEST_HOLIDAY:
            yield Message(
                f"These prices are dated {dates[0]}, and those on record start on {first}. ",
                "If that is a slip: ",
                call("cancel", event_id=f"prices:{dates[0]}", reason="wrong date"),
            )

    def _share_changes_before_prices(self) -> Iterator[str]:
        entry = self._entry
        if (first := entry.totals.first_priced) is None:
            return
        facts = self._new_facts(date.min, first)
        if entry.inputs.totals.first_priced is None:
            facts = facts + facts_between(entry.known, date.min, first)
        if early := sorted(
            {fact.id for fact in facts if fact.changes_shares and fact.security not in self._explained}
        ):
            yield (
                f"These facts change shares on or before the first priced day, {first}: {listed(early)}. "
                "A security's row must give its shares before them, or they count twice."
            )

    def _waiting_for_launches(self) -> Iterator[str]:
        launches = self._entry.inputs.launches
        for kind, noun in ((RuleException, "Exceptions"), (SuppliedWeights, "Weights")):
            named = {family_of(f.index) for f in self._rare_facts if isinstance(f, kind) and f.index}
            if launches and (waiting := sorted(named - launches.keys())):
                yield f"{noun} wait for indices that are not launched: {listed(waiting)}."

    def _read_by_no_index(self, built_in: Callable[[str], Rulebook | None]) -> Iterator[str]:
        inputs, unweighted = self._entry.inputs, set()
        for fact in self._rare_facts:
            if isinstance(fact, SuppliedWeights):
                if (family := family_of(fact.index)) in inputs.launches and not (
                    family == fact.index and inputs.rulebook_on(family, fact.day).weighting.is_supplied
                ):
                    unweighted.add(fact.index)
            elif isinstance(fact, CountryStatus) and fact.parent:
                rulebooks = [each.rulebook for each in inputs.launches.values()]
                rulebooks += [each.rulebook for each in inputs.amendments]
                rulebooks += filter(None, map(built_in, _ONE_RULEBOOK_OF_EACH_PARENT))
                if fact.parent not in (parents := sorted({rulebook.parent.id for rulebook in rulebooks})):
                    yield f"{fact.id} is idle: no parent series is {fact.parent}, only {listed(parents)}."
        if unweighted:
            yield f"These weights are idle: {listed(sorted(unweighted))} does not follow supplied weights."


def _bare(name: str) -> str:
    """A ticker without its case, marks, leading zeros or market: `BRK-B`, `brk.b` and `BRK/B US` agree."""
    plain = re.sub(r"( [A-Z]{2})?( EQUITY)?$|^[A-Z]+:|\.([A-Z]{2}|[LNOKT])$", "", name.upper())
    return re.sub(r"[\W_]", "", plain).lstrip("0")
