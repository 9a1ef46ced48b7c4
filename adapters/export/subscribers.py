"""The files that subscribers get for one index and one day."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from groundrules.application.analysis.look_ahead import ForecastChange
from groundrules.application.delivery.bulletin import Bulletin, ComingConstituents, bulletin
from groundrules.application.delivery.days_due import approvals_awaited
from groundrules.application.delivery.notices import notices
from groundrules.domain.errors import InputError
from groundrules.domain.facts import IDENTIFIERS
from groundrules.domain.wording import printable
from groundrules.projections.index_state.moments import When, moment_of
from groundrules.projections.index_state.snapshot import Constituent, IndexSnapshot
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.desk import Desk
from groundrules.projections.results import event_words
from groundrules.projections.results.rows import Rows
from ..output.csv_and_json import to_csv

_NOTICE = (
    "status", "effective", "index", "security", "name", "change", "rule", "cause", "detail", "price",
    "shares", "investability", "capping", "divisor_before", "divisor_after",
)  # fmt: skip


class SubscriberFile(NamedTuple):
    holds: str
    content: bytes


Files = dict[str, SubscriberFile]


class NotApprovedError(InputError):
    """The latest files would tell of an entry that waits for a second person."""


def subscriber_files(known: KnownLedger, index: str, at: When | None = None) -> Files:
    """The tables and notices of a day, by name. The latest day's wait for approvals, as a delivery does."""
    moment = moment_of(known, index, at)
    is_latest = moment.day >= moment_of(known, index, None).day
    if is_latest and (holds := approvals_awaited(known, Desk(known), index)):
        raise NotApprovedError(
            f"The files would tell of what is not approved, so they wait. {holds[0].cause}"
        )
    day = bulletin(known, index, moment)
    return tables(day) | notice_texts(day)


def stem_of(state: IndexSnapshot) -> str:
    """The `INDEX-DATE` in each file's name."""
    return f"{re.sub('[^A-Za-z0-9._-]', '_', state.index)}-{state.date}{'-open' * (state.phase == 'open')}"


def tables(day: Bulletin) -> Files:
    state, marks = day.state, {"restated": day.restated}
    files = {
        "valuation": ("The level, returns and divisor", _valuation(day)),
        "constituents": (
            "Each constituent and its weight",
            constituents_table(state.index, state.date, state.constituents, marks),
        ),
        "notice": ("The day's changes, and those to come", _notice(day)),
    }
    if day.next_open is not None:
        files["open"] = ("The constituents and divisor at the next open", _coming(day, day.next_open))
    if day.forecast is not None:
        changes = Rows(ForecastChange, day.forecast)
        files["tracker"] = (
            "Each change of the next five index days",
            to_csv(changes.columns, changes.to_tuples()),
        )
    if day.after_review is not None:
        files["proforma"] = ("The constituents after the coming review", _coming(day, day.after_review))
    return {
        f"{kind}-{stem_of(state)}.csv": SubscriberFile(holds, text.encode())
        for kind, (holds, text) in files.items()
    }


def notice_texts(day: Bulletin) -> Files:
    return {
        f"notice-{stem_of(day.state)}-{kind}.txt": SubscriberFile(
            lines[0], "".join(f"{printable(line)}\n" for line in lines).encode()
        )
        for kind, lines in notices(day).items()
    }


def _valuation(day: Bulletin) -> str:
    state, closed = day.state, day.state.phase == "close"
    row = {
        "date": state.date,
        "index": state.index,
        "name": state.name,
        "currency": state.currency,
        "level": state.level,
        "previous_level": day.previous_level,
        "change": state.level / day.previous_level - 1 if day.previous_level else None,
        "total_return": state.total_return if closed else None,
        "net_return": state.net_return if closed else None,
        "divisor": state.divisor,
        "market_value": math.fsum(line.market_value for line in state.constituents),
        "constituents": len(state.constituents),
        "phase": state.phase,
        "restated": day.restated,
        "error_bp": state.error_bp,
        "doubts": state.doubts,
    }
    return to_csv(list(row), [list(row.values())])


def constituents_table(index: str, day: date, lines: Rows[Constituent], marks: dict[str, Any]) -> str:
    """`marks` are columns that have the same value in every row."""
    cut, same = -len(IDENTIFIERS), tuple(marks.values())
    columns = ["date", "index", *lines.columns[:cut], "market_value", *marks, *IDENTIFIERS]
    rows = zip(lines, lines.to_tuples(), strict=True)
    return to_csv(
        columns, ((day, index, *row[:cut], line.market_value, *same, *row[cut:]) for line, row in rows)
    )


def _coming(day: Bulletin, coming: ComingConstituents) -> str:
    marks = {"divisor": coming.divisor, "restated": day.restated}
    return constituents_table(day.state.index, coming.day, coming.lines, marks)


def _notice(day: Bulletin) -> str:
    rows = (
        {"index": day.state.index, "name": day.names.get(row["security"])} | row for row in _notice_rows(day)
    )
    return to_csv(_NOTICE, ([row.get(column) for column in _NOTICE] for row in rows))


def _notice_rows(day: Bulletin) -> Iterator[dict[str, Any]]:
    for change in day.applied:
        figures = {column: getattr(change, column) for column in _NOTICE if hasattr(change, column)}
        yield figures | {"status": "applied", "effective": change.date, "detail": day.causes[change.cause]}
    if (review := day.review) is not None:
        # An announcement gives no joiner's group, so each group's index lists them all.
        moves = [(unit, "joining", day.family) for unit in review.joining]
        moves += [(unit, "leaving", day.state.index) for unit in review.leaving]
        for unit, move, index in moves:
            yield {
                "status": "indicative" if review.indicative else "announced",
                "effective": review.effective,
                "index": index,
                "security": unit,
                "change": move,
                "rule": review.rule,
                "cause": review.review,
                "detail": f"on the ranks of {review.day}",
            }
    for security, fact in day.scheduled:
        yield {
            "status": "scheduled",
            "effective": fact.day,
            "security": security,
            "change": fact.kind,
            "cause": fact.id,
            "detail": event_words.describe(fact),
        }
