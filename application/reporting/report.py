"""`report`: each index's return and changes over a period, and what people decided in it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from functools import cache, partial

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import InputError, NotFoundError
from groundrules.domain.messages import Message, call
from groundrules.projections.audit.corrections import Correction, corrections
from groundrules.projections.audit.provenance import cause_of
from groundrules.projections.index_state import history
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.desk import AcknowledgedFinding, Controls, ControlsChange, Desk
from groundrules.projections.read_model.journal import JournalEntry
from groundrules.projections.reports.holds import HeldDay
from groundrules.projections.reports.oversight import (
    BoardException,
    MandateChange,
    Oversight,
)
from groundrules.projections.reports.statistics import statistics_of
from groundrules.projections.reports.turnover import Rebalance, rebalances
from groundrules.projections.results.rows import Rows
from groundrules.storage.seal import seal_at


@attrs.frozen
class IndexReturn:
    """An index over the period. Returns and turnover are fractions."""

    index: str
    name: str
    currency: str
    start_date: date
    """The close before the period, or the launch if that is later."""
    start_level: float
    end_date: date
    end_level: float
    price_return: float | None
    total_return: float | None
    net_return: float | None
    constituents: int
    additions: int
    removals: int
    turnover: float
    """One way: half the sum of the changes in weight at each open, added up."""
    days_in_doubt: int
    days_in_error: int
    """Closes that went out through an open finding, and closes that stand with a known error."""
    levels: tuple[tuple[date, float], ...]
    annual_return: float | None
    volatility: float | None
    max_drawdown: float | None
    yearly_returns: dict[int, float] = attrs.field(hash=False)
    """These four are as in `Statistics`: of the total return, or of the level if there is none."""


@attrs.frozen
class ReviewResult:
    """Who joined and left an index at one review, and the turnover of that open."""

    date: date
    index: str
    rule: str
    cause: str
    joined: tuple[str, ...]
    left: tuple[str, ...]
    turnover: float


@attrs.frozen
class ConstituentChange:
    """An addition or a removal between reviews."""

    date: date
    index: str
    security: str
    name: str | None
    change: str
    rule: str
    cause: str
    why: str


@attrs.frozen
class Report:
    """All that the board's report says of a period."""

    start: date
    end: date
    indices: Rows[IndexReturn]
    reviews: Rows[ReviewResult]
    changes: Rows[ConstituentChange]
    exceptions: Rows[BoardException]
    holds: Rows[HeldDay]
    acknowledgements: Rows[AcknowledgedFinding]
    mended_input: Rows[JournalEntry]
    corrections: Rows[Correction]
    """Restatements and forward corrections, for each index."""
    mandates: Rows[MandateChange]
    """Launches, amendments and cessations."""
    controls_changes: Rows[ControlsChange]
    controls: Controls
    """Those in force at `known_at`."""
    seal: str
    known_at: datetime
    """When the last event under the seal was recorded."""


def report(known: KnownLedger, start: date, end: date, names: Sequence[str] = ()) -> Report:
    """The report on these indices, or on all, from `start` to `end` inclusive."""
    if start > end:
        raise InputError(f"The period starts on {start}, after its end on {end}. Swap the dates.")
    closes = {
        index: history.levels(known, [index], history.previous_session(known, index, start), end)
        for index in known.expand(names)
    }
    families: dict[str, list[str]] = defaultdict(list)
    for index in sorted(index for index, rows in closes.items() if rows and rows[-1].date >= start):
        families[known.index(index).family].append(index)
    if not families:
        words = f"No level was published from {start} to {end}. For each index's dates, see "
        raise NotFoundError(Message(words, call("indices"), "."))
    oversight = Oversight(known, start, end, families if names else None)
    result = Report(
        start,
        end,
        Rows(IndexReturn),
        Rows(ReviewResult),
        Rows(ConstituentChange),
        oversight.exceptions(),
        oversight.holds(),
        oversight.acknowledgements(),
        oversight.mended_input(),
        Rows(Correction),
        oversight.mandates(),
        oversight.controls_changes(),
        Desk(known).controls,
        seal_at(known.store, known.position),
        known.recording(known.position).at,
    )
    for family, indices in families.items():
        _add_family(known, family, {index: closes[index] for index in indices}, result)
    result.corrections.extend(
        each
        for family in sorted({known.index(index).family for index in closes})
        for each in corrections(known, family)
        if each.index in closes
        and (
            (each.first_day <= end and start <= each.last_day)
            or oversight.was_recorded_in_it(each.position, each.recorded_at)
        )
    )
    result.reviews.sort(key=lambda row: (row.date, row.index))
    result.changes.sort(key=lambda row: (row.index, row.date))
    return result


def _add_family(
    known: KnownLedger, family: str, closes: dict[str, Rows[history.Level]], result: Report
) -> None:
    """Add the returns, reviews and changes of one launch's indices to the report."""
    first = min(rows[0].date for rows in closes.values())
    last = max(rows[-1].date for rows in closes.values())
    opens: dict[str, list[Rebalance]] = defaultdict(list)
    for rebalance in rebalances(known, family, first, last):
        opens[rebalance.index_id].append(rebalance)
    cause = cache(partial(cause_of, known, family))
    for index, rows in closes.items():
        moves = history.changes(known, [index], index_days.shift(first, 1), last, members_only=True)
        result.indices.append(_performance(known, rows, result.start, moves, opens[index]))
        # Where a series publishes its whole, that has every change of its groups.
        if index == family or family not in closes:
            reviews = list(_reviews(opens[index], moves))
            result.reviews.extend(reviews)
            reviewed = {review.cause for review in reviews}
            for move in moves:
                if move.cause not in reviewed:
                    name = known.directory.value(move.security, "name", move.date)
                    about = move.security, name, move.change, move.rule, move.cause, cause(move.cause).words
                    result.changes.append(ConstituentChange(move.date, index, *about))


def _reviews(opens: Sequence[Rebalance], moves: Sequence[history.Change]) -> Iterator[ReviewResult]:
    for day, index, turnover, review in opens:
        if review is not None:
            cause, rule = review
            joined, left = (
                tuple(move.security for move in moves if (move.cause, move.change) == (cause, change))
                for change in ("added", "removed")
            )
            yield ReviewResult(day, index, rule, cause, joined, left, turnover)


def _performance(
    known: KnownLedger,
    closes: Sequence[history.Level],
    start: date,
    moves: Sequence[history.Change],
    opens: Sequence[Rebalance],
) -> IndexReturn:
    first, last, row = closes[0], closes[-1], known.index(closes[0].index)
    within = [close for close in closes if close.date >= start]
    statistics = statistics_of(closes)

    def growth(figure: str) -> float | None:
        old, new = getattr(first, figure), getattr(last, figure)
        return new / old - 1 if old and new is not None else None

    return IndexReturn(
        index=row.id,
        name=known.index_name(row.id, last.date),
        currency=row.currency,
        start_date=first.date,
        start_level=first.level,
        end_date=last.date,
        end_level=last.level,
        price_return=growth("level"),
        total_return=growth("total_return"),
        net_return=growth("net_return"),
        constituents=last.constituents,
        additions=sum(move.change == "added" for move in moves),
        removals=sum(move.change == "removed" for move in moves),
        turnover=math.fsum(each.turnover for each in opens),
        days_in_doubt=sum(close.doubts is not None for close in within),
        days_in_error=sum(close.is_in_error for close in within),
        levels=tuple((close.date, close.level) for close in closes),
        annual_return=statistics.annual_return,
        volatility=statistics.volatility,
        max_drawdown=statistics.max_drawdown,
        yearly_returns=statistics.yearly_returns,
    )
