"""Compares each snapshot of a vendor's list with the ledger, and turns what changed into ordinary input.

The result is a batch of securities, facts and closes, which is then recorded like any other.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from functools import cached_property
from operator import countOf

import attrs
import numpy as np

from groundrules.domain import index_days
from groundrules.domain.events.feeds import SnapshotRecorded
from groundrules.domain.facts import Addition, Fact, Rename, Security
from groundrules.domain.messages import Message, call, option
from groundrules.domain.wording import counted, listed
from groundrules.storage import streams
from ...journal.batch import Batch, Snapshot, SnapshotRow
from ...journal.entry import Entry
from ...journal.quote_tables import Quotes, QuoteTables
from ...journal.snapshot_facts import snapshot_fact
from ..names import plain
from ..notices.last_word import FIRM, fact_of
from ..remarks import Remarks, Tally
from .changes import FigureComparison
from .holdings import in_ledger_units
from .matching import match, rows_of
from .true_figures import CLASSIFYING_FIELDS, WEIGHTING_FIELDS, FactsBySecurity
from .vendor_lists import VendorList, snapshots_on_record

_LOOKS_LIKE, _INCOMPLETE = "looks_like", "incomplete"
"""Kept among a vendor's figures, by ticker: the security that a new name resembles, and a row's lack."""
_COUNTED_AS = {
    "shares": "share count",
    "name": "name",
    **dict.fromkeys(WEIGHTING_FIELDS, "float"),
    **dict.fromkeys(CLASSIFYING_FIELDS, "classification"),
}
_MOST_NAMED = 5


class SnapshotRecorder:
    """Works through a batch's snapshots in order of date. `batch` then holds what they come to."""

    def __init__(
        self, entry: Entry, batch: Batch, remarks: Remarks, cancelled: Mapping[str, int], *, correcting: bool
    ) -> None:
        self.entry, self.remarks, self.cancelled, self.correcting = entry, remarks, cancelled, correcting
        self.batch = attrs.evolve(
            batch,
            securities=list(batch.securities),
            facts=list(batch.facts),
            security_columns=dict(batch.security_columns),
        )
        self.history = snapshots_on_record(entry)
        self.tally = Tally()
        self.unwanted_closes: dict[tuple[str, int], set[str]] = defaultdict(set)
        """By file and date, the tickers whose closes are left out."""
        self.wanted_closes: list[Quotes] = []
        """The closes of rows that are no ordinary shares, but whose securities are on record."""

    def record(self) -> Batch:
        """Add each snapshot's own event to the entry, and give the batch with all that they change."""
        lists: dict[tuple[date, str], list[Snapshot]] = defaultdict(list)
        for snapshot in self.batch.snapshots:
            lists[snapshot.day, snapshot.layout].append(snapshot)
        for key in sorted(lists):
            if event := _OneList(self, lists[key]).compare():
                self.entry.add(streams.SNAPSHOTS, event)
                self.history.append(event)
                self.tally.new += 1
            else:
                self.tally.unchanged += 1
        prices = QuoteTables(self.wanted_closes)
        prices.extend(
            QuoteTables(map(self._kept, self.batch.prices)) if self.unwanted_closes else self.batch.prices
        )
        return attrs.evolve(self.batch, prices=prices)

    def drafted_facts(self) -> tuple[list[Fact], list[str]]:
        """The facts that the batch gives so far, and the ids of those that its notices take back."""
        latest = {row.notice.id: row.notice for row in self.batch.notices}.values()
        firm = [fact for notice in latest if notice.status in FIRM and (fact := fact_of(notice))]
        facts = [
            fact for fact in (*(fact for _, fact in self.batch.facts), *firm) if fact.id not in self.cancelled
        ]
        return facts, [notice.id for notice in latest if notice.status not in FIRM]

    def _kept(self, table: Quotes) -> Quotes:
        unwanted = np.zeros(len(table.day), np.bool_)
        for (source, day), tickers in self.unwanted_closes.items():
            if source == table.source:
                unwanted |= (table.day == day) & np.array([name in tickers for name in table.symbols])[
                    table.symbol
                ]
        return table.only(~unwanted) if unwanted.any() else table


class _OneList:
    """One vendor's list at one close, which may have come in several files."""

    def __init__(self, recorder: SnapshotRecorder, parts: Sequence[Snapshot]) -> None:
        entry, batch = recorder.entry, recorder.batch
        self._recorder, self._parts, self._batch, self._remarks = recorder, parts, batch, recorder.remarks
        self._day, self._close = parts[0].day, index_days.on_or_before(parts[0].day)
        self._vendor = VendorList.on(self._day, parts[0].layout, recorder.history)
        drafted, withdrawn = recorder.drafted_facts()
        rows = {row.security: row for _, row in batch.securities} | entry.known.securities()
        listings = entry.known.directory.after(row for _, row in batch.securities)
        # A feed also tells of strangers, whose spin-offs and renames must not make their names known.
        self._directory = listings.after(
            f for f in drafted if f.CHANGES_STATUS and f.security in listings.names
        )
        self._facts = FactsBySecurity(entry.known, rows, self._directory).with_drafted(drafted, withdrawn)
        self._comparison = FigureComparison(self._day, self._vendor, self._facts, self._directory)
        has_past = entry.inputs.launches or any(each.day < self._day for each in recorder.history)
        self._defines = not rows or not has_past
        """Whether new names have always been there, and so need no addition."""
        vendor = self._vendor
        self._is_old_news = vendor.last_day == self._day and vendor.has_later and not recorder.correcting
        """Whether it is a past day's list again. What the ledger has learnt since is not read into it."""
        self._new: list[str] = []
        self._returned: list[str] = []
        self._changes: Counter[str] = Counter()

    def compare(self) -> SnapshotRecorded | None:
        """Add what has changed to the batch. Gives the event that keeps the list, unless nothing is new."""
        vendor, rows = self._vendor, rows_of(self._parts, self._remarks)
        matches = match(rows, self._directory, index_days.on_or_after(self._day), self._remarks)
        if self._parts[0].is_holdings:
            matches = in_ledger_units(
                matches, self._day, vendor, self._facts, self._comparison, self._remarks
            )
        for security, row in list(matches.known.items()):
            if self._is_another_company(security, row):
                matches.others.append(matches.known.pop(security))
            elif not self._is_old_news:
                self._known_row(security, row, is_renamed=security in matches.renamed)
        absent = vendor.ever_listed - matches.known.keys()
        if vendor.last_day is None:
            absent = self._directory.companies.keys() - matches.known.keys()
        for row in matches.others:
            self._other_row(row, absent)
        self._keep_closes_of(matches.known)

        if self._is_old_news:
            return None
        present = (matches.known.keys() - vendor.listed_only_later) | set(self._new)
        # A second file of the same day is another part of the list, and says nothing of the first's names.
        gone = sorted(vendor.listed - present) if vendor.last_day != self._day else []
        self._report([name for name in gone if self._is_live(name)])
        arrived, figures = sorted(present - vendor.listed), self._comparison.figures
        if vendor.last_day == self._day and not (arrived or figures):
            return None
        return SnapshotRecorded(
            day=self._day,
            vendor=self._parts[0].layout,
            figures={field: dict(sorted(figures[field].items())) for field in sorted(figures)},
            arrived=tuple(arrived),
            gone=tuple(gone),
            defined=tuple(sorted(self._new)),
        )

    def _known_row(self, security: str, row: SnapshotRow, *, is_renamed: bool) -> None:
        vendor = self._vendor
        if self._directory.ended.get(security, date.max) <= index_days.shift(self._day, 1):
            return
        if security in vendor.listed_only_later:
            self._refuse_if_before_the_first(security, row)
            return
        if self._recorder.correcting and vendor.first_day == self._day and security in self._defined_today:
            self._correct_first_row(security, row)
            return
        if is_renamed:
            self._rename(security, row)
            self._changes["ticker"] += 1
        if self._is_back(security) and not self._is_live(security):
            self._add(row, snapshot_fact(Addition, security, "addition", self._day))
            self._returned.append(security)
        for field, fact in self._comparison.facts(security, row):
            self._add(row, fact)
            self._changes[_COUNTED_AS.get(field, "identifier")] += 1

    def _is_back(self, security: str) -> bool:
        """Whether the vendor lists a security again, after it had dropped it."""
        return security in self._vendor.ever_listed and security not in self._vendor.listed

    def _is_live(self, security: str) -> bool:
        return (
            security in self._directory.companies and not self._facts.figures(security, self._close).has_left
        )

    def _is_another_company(self, security: str, row: SnapshotRow) -> bool:
        """Whether a ticker that fell out of use has come back under another name."""
        return (
            self._is_back(security) and not self._has_name_of(security, row) and not self._is_live(security)
        )

    def _has_name_of(self, security: str, row: SnapshotRow) -> bool:
        """Whether a row has no name, or the security's, as the vendor or the ledger last gave it."""
        last, on_record = self._vendor.figures["name"], self._directory.value(security, "name", self._day)
        names = {plain(name) for name in (last.get(security), on_record) if name}
        return "name" not in row.values or plain(row.values["name"]) in names

    @cached_property
    def _defined_today(self) -> set[str]:
        return {name for each in self._recorder.history if each.day == self._day for name in each.defined}

    def _correct_first_row(self, security: str, row: SnapshotRow) -> None:
        """The first snapshot has come again as a correction, so the rows that it gave were wrong."""
        if fields := self._comparison.changed_fields(security, row):
            self._comparison.note(security, row)
            old = self._recorder.entry.known.securities()[security]
            values = {field: row.values[field] for field in fields}
            if "shares" in values:
                # The row on record may have been put back to before a split: see `late_actions`.
                values["shares"] = round(
                    old.shares * values["shares"] / self._vendor.figures["shares"][security]
                )
            self._batch.securities.append((row.place, attrs.evolve(old, **values)))

    def _refuse_if_before_the_first(self, security: str, row: SnapshotRow) -> None:
        """No fact can make a count earlier than the one that defined its security."""
        first_day, count = self._vendor.first_day, row.values.get("shares")
        if first_day is None or first_day <= self._day or count is None or self._remarks.problems:
            return
        on_record = self._facts.figures(security, self._close).shares
        if abs(count - on_record) > 2 * row.rounding.get("shares", 0) + 1:
            words = Message(
                f"This list is of {self._day}, and the securities were defined by that of {first_day}. ",
                f"{security} has {count:,} shares here, and {on_record:,.0f} on record. Undo the later lists "
                "and record them all, oldest first, or take only the closes with ",
                option(table="prices"),
                ".",
            )
            self._remarks.refuse(row.place, None, words)

    def _other_row(self, row: SnapshotRow, absent: set[str]) -> None:
        """A row that is no security on record: a new listing, or one to pass over."""
        cause = row.cause
        owner = self._directory.owner_of_closes(row.ticker, index_days.on_or_after(self._day))
        if f"security:{row.ticker}" in self._recorder.cancelled and not self._recorder.correcting:
            cause = "cancelled"
        elif owner and owner not in absent and self._has_name_of(owner, row):
            cause = "a former ticker"
        elif row.is_share and row.ticker and (twin := self._look_alike(row, absent)):
            cause = "looks like a new ticker"
            self._warn_of_look_alike(row, twin)
        elif not cause and self._is_old_news:
            cause = "not listed when its day was recorded"
        elif not cause:
            self._list(row, reuses_ticker=owner is not None)
            return
        elif row.is_share and row.ticker:
            self._drop_close_if_always_incomplete(row)
        self._remarks.pass_over(row.place, row.ticker, row.values.get("name"), cause)

    def _list(self, row: SnapshotRow, *, reuses_ticker: bool) -> None:
        """Record a new security. After the first snapshot, it joins by an addition at the next open."""
        name = f"{row.ticker}-{self._day}" if reuses_ticker else row.ticker
        security = Security(security=name, **row.values)
        if reuses_ticker:
            self._rename(name, row)
        if not self._defines:
            if universes := security.universes:
                self._add(row, snapshot_fact(Addition, name, "addition", self._day, universes=universes))
            security = attrs.evolve(security, universes=(), joined=None)
        self._batch.securities.append((row.place, security))
        self._comparison.note(name, row)
        self._new.append(name)

    def _look_alike(self, row: SnapshotRow, absent: set[str]) -> str | None:
        """The security that has gone from the list, and that a new row resembles in name or in count.

        Listing the row would hold one company twice, and only the operator can say that it is a rename.
        """
        if self._defines or not absent:
            return None
        figures, rounding = self._vendor.figures, row.rounding.get("shares", 0.0)
        found = [figures[_LOOKS_LIKE].get(row.ticker)]
        if "name" in row.values:
            found += self._by_name.get(plain(row.values["name"]), ())
        if (count := row.values.get("shares")) is not None:
            counts = figures["shares"]
            for name in sorted(absent & self._vendor.listed & counts.keys()):
                # A count that several lines have is a round number, and no evidence.
                if abs(counts[name] - count) <= 2 * rounding and countOf(counts.values(), counts[name]) == 1:
                    found.append(name)
        return next((name for name in found if name in absent and self._is_live(name)), None)

    @cached_property
    def _by_name(self) -> dict[str, list[str]]:
        securities = defaultdict(list)
        for security in sorted(self._directory.companies):
            if name := self._vendor.figures["name"].get(security) or self._directory.value(security, "name"):
                securities[plain(name)].append(security)
        return securities

    def _warn_of_look_alike(self, row: SnapshotRow, twin: str) -> None:
        if self._vendor.figures[_LOOKS_LIKE].get(row.ticker) == twin or self._is_old_news:
            return
        self._comparison.figures[_LOOKS_LIKE][row.ticker] = twin
        self._remarks.warnings.append(
            Message(
                f"{row.ticker} looks like {twin}, which has gone, so it is not listed while {twin} stays. ",
                "If it is the same security: ",
                call("event", "rename", twin, ticker=row.ticker, effective=self._day),
            )
        )

    def _drop_close_if_always_incomplete(self, row: SnapshotRow) -> None:
        """Keep an incomplete row's closes only if it is a newcomer, which may be a spun-off child.

        Those that the first list passed over are funds and shells, by the hundred. If their closes were
        kept, each that became a security would make the next run read the whole history again.
        """
        noted = self._vendor.figures[_INCOMPLETE]
        if self._vendor.first_day in (None, self._day) and row.ticker not in noted:
            self._comparison.figures[_INCOMPLETE][row.ticker] = True
        elif row.ticker not in noted:
            return
        self._recorder.unwanted_closes[row.place.source, self._day.toordinal()].add(row.ticker)

    def _keep_closes_of(self, known: Mapping[str, SnapshotRow]) -> None:
        """A row that is no ordinary share still gives the close of a security that the operator recorded."""
        for row in known.values():
            if row.close is not None:
                zero, day, number = np.array([[0], [self._day.toordinal()], [row.place.row]], np.int32)
                table = Quotes(row.place.source, [row.ticker], zero, day, np.array([row.close]), number)
                self._recorder.wanted_closes.append(table)

    def _rename(self, security: str, row: SnapshotRow) -> None:
        """Give a security the row's ticker on the day itself, or that day's close would count for nobody."""
        day = self._day
        self._add(row, snapshot_fact(Rename, security, "ticker", day, effective=day, ticker=row.ticker))

    def _add(self, row: SnapshotRow, fact: Fact) -> None:
        self._batch.facts.append((row.place, fact))

    def _report(self, gone: Sequence[str]) -> None:
        parts = [f"{counted(count, noun)} changed" for noun, count in sorted(self._changes.items())]
        joining = [] if self._defines else sorted([*self._new, *self._returned])
        if joining:
            parts.append(f"{counted(len(joining), 'new listing')} ({listed(joining, _MOST_NAMED)})")
        if gone:
            parts.append(
                f"{len(gone):,} gone from the list, and still on record ({listed(gone, _MOST_NAMED)})"
            )
        if parts:
            self._remarks.changes.append(f"Snapshot of {self._day}: {', '.join(parts)}.")
