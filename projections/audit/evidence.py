"""The audit pack's tables: what was recorded and decided, each row with its place in the ledger."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache
from typing import Any

import attrs

from groundrules.domain import index_days
from groundrules.domain.events import decisions, recorded
from groundrules.domain.events.packing import unpack, unpack_whole
from groundrules.domain.facts import RuleException, Security, Withholding
from groundrules.domain.facts.user_fields import FieldValues
from groundrules.domain.rulebook.groups import family_of
from groundrules.storage import streams
from ..index_state.closes import launch_position
from ..index_state.holdings import fold_to
from ..index_state.moments import Moment
from ..index_state.snapshot import IndexSnapshot, snapshot
from ..read_model.as_known import STANDS, SUPERSEDED, FactVersion, KnownLedger
from ..read_model.securities import ticker_list
from ..results import event_words
from ..results.rows import Table
from .provenance import events_at, replaced_values

_RECORDING = ("position", "recorded_at", "recorded_by")
_HISTORY = (*_RECORDING, "withdrawn_at", "withdrawn_by", "withdrawn_for")


class AuditTables:
    """The inputs and decisions behind one index at one opening or close."""

    def __init__(self, known: KnownLedger, index: str, moment: Moment) -> None:
        self._known, self._index, self._moment = known, index, moment
        self._family = known.index(index).family
        self._recording = cache(known.recording)

    def _query(self, sql: str) -> list[Any]:
        stream = streams.of_family(self._family)
        return self._known.query(sql, day=str(self._moment.day), index=self._index, stream=stream)

    def _events(self, condition: str) -> list[tuple[int, Any]]:
        """Positions and events, in the ledger's order. The condition is SQL over the `events` table."""
        rows = self._query(
            f"select stream, version, position from events where position <= :known and {condition}"
        )
        positions = {(stream, version): position for stream, version, position in rows}
        opened = [(positions[place], event) for place, event in events_at(self._known, positions)]
        return sorted(opened, key=lambda pair: pair[0])

    def valuations(self) -> dict[str, IndexSnapshot]:
        """The index at the previous close, after any forward correction, at the open and at the close."""
        known, (day, phase, *_) = self._known, self._moment
        eve = index_days.shift(day, -1)
        names = {
            (eve, "close"): "previous-close",
            (eve, "correction"): "corrected-close",
            (day, "open"): "open",
            (day, phase): phase,
        }
        found = {}
        for dated, its_phase, *_ in known.phases(self._family, eve, day):
            if name := names.get((dated, its_phase)):
                held = fold_to(known, self._family, dated, its_phase)
                if self._index in (held.openings if its_phase == "open" else held.closings):
                    moment = self._moment._replace(day=dated, phase=its_phase)
                    found[name] = snapshot(known, self._index, moment, held)
        return found

    def _facts(self, condition: str) -> list[FactVersion]:
        return self._known.fact_versions(f"date <= :day and {condition}", day=str(self._moment.day))

    def _history(self, version: FactVersion) -> tuple[Any, ...]:
        """Who recorded a fact and when, and then who withdrew it and why, if anyone did."""
        if (ended := version.withdrawn_at) is None:
            return *self._recording(version.position), None, None, None
        withdrawal = self._known.envelope_at(ended).open()
        assert isinstance(withdrawal, recorded.FactWithdrawn)
        return *self._recording(version.position), ended, self._recording(ended).by, withdrawal.reason

    def facts(self) -> Table:
        """Every security's facts, since any can bear on a ranking. A withdrawn one shows the reason."""
        rows = []
        for version in self._facts("1"):
            fact = version.fact
            # A field's values and a table's weights would overflow a cell, so they have tables of their own.
            apart = "id", "security", "effective", "announced", "values", "weights"
            security = self._known.directory.subject_of(fact, fact.security) or fact.security
            stated = fact.effective, fact.announced, fact.day, event_words.terms(fact, without=apart)
            rows.append((fact.id, fact.kind, security, *stated, *self._history(version), fact.security))
        columns = "id", "kind", "security", "effective", "announced", "applies_on", "terms"
        return Table((*columns, *_HISTORY, "recorded_as"), rows)

    def fields(self) -> Table:
        """Each value of the fields that the index's rulebook uses, with what has become of it."""
        used, rows = self._known.rulebook(self._family, self._moment.day).measures, []
        versions = self._facts("kind = 'fields'")
        replacements = replaced_values(versions)
        for version in versions:
            if isinstance(fact := version.fact, FieldValues) and fact.field in used:
                source = fact.id, *self._history(version)
                for security, value in fact.values:
                    replaced = replacements.get((version.position, security))
                    status = "withdrawn" if version.withdrawn_at else "superseded" if replaced else "stands"
                    rows.append((fact.effective, security, fact.field, value, *source, status, replaced))
        columns = "effective", "security", "field", "value", "id"
        return Table((*columns, *_HISTORY, "status", "superseded_at"), rows)

    def weights(self) -> Table:
        """Each weight that was supplied for the index, as it was given."""
        rows = []
        for version in self._facts("kind = 'weights'"):
            if isinstance(fact := version.fact, recorded.SuppliedWeights) and fact.index == self._family:
                source, ids = (fact.id, *self._history(version)), self._known.directory.securities_of(fact)
                for security, (name, weight) in zip(ids, fact.weights, strict=True):
                    rows.append((fact.effective, security, weight, *source, name))
        return Table(("effective", "security", "weight", "id", *_HISTORY, "recorded_as"), rows)

    def reference_prices(self) -> Table:
        """The prices, in US dollars, of each weighting that was worked out at an earlier close."""
        weightings = self._events(
            f"kind = 'reference_prices_used' and stream = :stream and date <= :day and {STANDS}"
        )
        rows = [
            (used.day, used.cause, used.reference, security, price, position)
            for position, used in weightings
            if used.index in (self._index, self._family)
            for security, price in used.prices.items()
        ]
        return Table(("date", "cause", "reference", "security", "price_usd", "position"), rows)

    def exceptions(self) -> Table:
        """The exceptions that name this index or its series, and those that name none and so bear on all."""
        # A column that a later release added comes last, so that no other changes its place.
        first = [name for name in attrs.fields_dict(RuleException) if name != "reference"]
        rows = [
            (*(getattr(fact, name) for name in first), *self._history(version), fact.reference)
            for version in self._facts("kind = 'exception'")
            if isinstance(fact := version.fact, RuleException)
            and family_of(fact.index or self._family) == self._family
        ]
        return Table((*first, *_HISTORY, "reference"), rows)

    def securities(self) -> Table:
        """Every version of each security's row."""
        columns = attrs.fields_dict(Security)
        rows = self._query(
            f"select position, fields, {SUPERSEDED} from securities where position <= :known "
            "order by security, position"
        )
        return Table(
            (*columns, *_RECORDING, "superseded_at"),
            (
                (*map(json.loads(fields).get, columns), *self._recording(position), superseded)
                for position, fields, superseded in rows
            ),
        )

    def withholding(self) -> Table:
        """Every withholding rate that was in force by the day, superseded ones included."""
        condition = "kind = 'withholding' and coalesce(date, '') <= :day"
        ended = dict(self._query(f"select position, {SUPERSEDED} from events where {condition}"))
        return Table(
            (*attrs.fields_dict(Withholding), *_RECORDING, "superseded_at"),
            (
                (*attrs.astuple(event), *self._recording(at), ended[at])
                for at, event in self._events(condition)
            ),
        )

    def prices(self) -> Table:
        """The closes of the day before and, for a close, those of the day itself."""
        day, phase, *_ = self._moment
        days = [index_days.shift(day, -1), *([day] if phase == "close" else [])]
        names = ", ".join(f"'{streams.of_day(each)}'" for each in days)
        tickers, rows = ticker_list(self._known), list[tuple[Any, ...]]()
        for position, event in self._events(f"kind = 'prices' and stream in ({names})"):
            assert isinstance(event, recorded.PricesRecorded)
            numbers = unpack_whole(event.tickers).tolist()
            volumes = [None] * len(numbers) if event.volumes is None else unpack(event.volumes).tolist()
            for number, price, volume in zip(numbers, unpack(event.prices).tolist(), volumes, strict=True):
                rows.append((event.day, tickers[number], price, volume, *self._recording(position)))
        owner = self._known.directory.owner_of_closes
        return Table(
            ("date", "security", "price", "volume", *_RECORDING, "status", "recorded_as"),
            (
                (day, owner(ticker, index_days.on_or_after(day)) or ticker, *rest, ticker)
                for day, ticker, *rest in _with_status(rows)
            ),
        )

    def rates(self) -> Table:
        """Each pair's rates from its last one up to the previous close, since rates carry over."""
        previous = index_days.shift(self._moment.day, -1)
        rows = self._known.query(
            "select date, pair, rate, position from rates left join (select pair, max(date) as since from "
            "(select pair, date, rate, max(position) from rates where date <= :previous "
            "and position <= :known group by pair, date) where rate is not null group by pair) using (pair) "
            "where date between coalesce(since, '') and :last and position <= :known order by position",
            previous=str(previous),
            last=str(self._moment.day if self._moment.phase == "close" else previous),
        )
        quotes = [
            (day, pair, math.nan if rate is None else rate, *self._recording(at))
            for day, pair, rate, at in rows
        ]
        return Table(("date", "pair", "rate", *_RECORDING, "status"), _with_status(quotes))

    def decisions(self) -> Table:
        """Each change to the index since its launch, with the evidence for additions and removals."""
        moves = self._events(
            "kind in ('constituent_added', 'constituent_removed') and index_id = :index and date <= :day "
            f"and {STANDS}"
        )
        evidence = {position: _in_cells(event.evidence) for position, event in moves}
        columns = (
            "date", "security", "change", "rule", "cause", "price", "shares", "investability", "capping",
            "divisor_before", "divisor_after",
        )  # fmt: skip
        rows = self._query(
            f"select position, {', '.join(columns)} from changes where index_id = :index and date <= :day "
            f"and {STANDS} order by date, rowid"
        )
        return Table(
            (*columns, "evidence", "ranked_at", "ranks", *_RECORDING),
            ((*row, *evidence.get(at, (None,) * 3), *self._recording(at)) for at, *row in rows),
        )

    def reviews(self) -> Table:
        """The top of each group's ranking at each review."""
        own, rows = self._index.partition(".")[2], []
        reviews = self._events(f"kind = 'review_held' and stream = :stream and date <= :day and {STANDS}")
        for position, held in reviews:
            for code, evidence in held.evidence.items():
                review = held.day, held.review, held.rule, code, held.seats[code], evidence.ranked_at
                for unit, rank, value in evidence.ranks if own in ("", code) else ():
                    cap = value if evidence.measure == decisions.FULL_CAP else None
                    rows.append((*review, unit, rank, cap, position, evidence.measure, value))
        columns = "date", "review", "rule", "group", "seats", "ranked_at", "unit", "rank", "cap_usd"
        return Table((*columns, "position", "measure", "value"), rows)

    def levels(self) -> Table:
        """Every close since the launch, superseded ones too."""
        columns = "date", "level", "total_return", "net_return", "divisor", "constituents"
        through = "<=" if self._moment.phase == "close" else "<"
        rows = self._query(
            f"select position, {SUPERSEDED}, {', '.join(columns)} from levels where index_id = :index "
            f"and date {through} :day and position <= :known order by date, position"
        )
        return Table(
            (*columns, *_RECORDING, "superseded_at"),
            ((*row, *self._recording(position), superseded) for position, superseded, *row in rows),
        )

    def restatements(self) -> Table:
        """Each restatement and forward correction that reaches back to the day or earlier."""
        corrections = self._events(
            "kind in ('restated', 'corrected_forward') and stream = :stream "
            f"and position > {launch_position(self._known, self._family)}"
        )
        rows = [
            (first, event.reason, *self._recording(at), self._known.position_before(at), event.kind)
            for at, event in corrections
            if (first := getattr(event, "since", event.day)) <= self._moment.day
        ]
        return Table(("first_day", "reason", *_RECORDING, "old_figures_known_at", "kind"), rows)


def _in_cells(evidence: decisions.Evidence) -> tuple[str, date | None, str]:
    ranks = "; ".join(f"{rank}. {unit} {value!r}" for unit, rank, value in evidence.ranks)
    return evidence.summary, evidence.ranked_at, ranks


def _with_status(rows: Sequence[tuple[Any, ...]]) -> Iterator[tuple[Any, ...]]:
    """Each row of date, symbol and figure, with its status. A later one overrides, and NaN withdraws."""
    latest = {row[:2]: row for row in rows}
    for row in sorted(rows, key=lambda row: row[:2]):
        status = "withdrawal" if row[2] != row[2] else "stands" if latest[row[:2]] is row else "superseded"
        yield (*(cell if cell == cell else None for cell in row), status)
