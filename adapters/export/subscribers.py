"""The files that subscribers get for one index and one day."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from groundrules.application.analysis.look_ahead import DAYS_AHEAD, ForecastChange
from groundrules.application.analysis.review_list import JOINING, OVERTAKEN
from groundrules.application.delivery.day_reports import (
    ComingConstituents,
    DayAsked,
    DayReport,
    day_report,
    day_reports,
    is_recent,
)
from groundrules.application.delivery.days_due import days_reissued_with
from groundrules.application.delivery.notices import OF_THE_CLOSE, OF_THE_WEEK, notice_of_withdrawal, notices
from groundrules.application.publishing.bulletins import Bulletins
from groundrules.application.publishing.holds import Hold
from groundrules.application.publishing.news import Withdrawal
from groundrules.domain import index_days
from groundrules.domain.facts import IDENTIFIERS
from groundrules.domain.messages import Message, call
from groundrules.domain.wording import listed, printable
from groundrules.projections.index_state import history
from groundrules.projections.index_state.closes import first_published, last_session
from groundrules.projections.index_state.moments import Moment, When, moment_of
from groundrules.projections.index_state.snapshot import Constituent
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.results import event_words
from groundrules.projections.results.rows import Rows
from ..output.csv_and_json import to_csv

_NOTICE = (
    "status", "effective", "index", "security", "name", "change", "rule", "cause", "detail", "price",
    "shares", "investability", "capping", "divisor_before", "divisor_after",
)  # fmt: skip


class SubscriberFile(NamedTuple):
    """One file, with a few words on what it holds."""

    holds: str
    content: bytes


Files = dict[str, SubscriberFile]


class Download(NamedTuple):
    """What a subscriber who asks for an index's day is given."""

    day: date
    files: Files
    reissued: Files
    """Those of earlier days that a correction has changed, with its notice."""
    holds: list[Hold]
    """What keeps back any files that look ahead."""
    note: str | None
    caveats: Files
    """For a zip file, notes of any files that are withheld or out of date."""


def download(known: KnownLedger, index: str, at: When | None = None) -> Download:
    """A day's files as its bulletin gives them, with any earlier days that were reissued with it."""
    bulletins, moment = Bulletins(known), session_moment(known, index, at)
    report, reissued = day_report(bulletins, index, moment), Files()
    days = days_reissued_with(known, index, moment.day) if moment.phase == "close" else []
    asked = {DayAsked(day, is_recent(known, report.family, day)): [index] for day in days}
    for each in day_reports(bulletins, asked):
        reissued |= files_of(each)
    holds, note = report.verdict.holds, note_if_outdated(report)
    return Download(moment.day, files_of(report), reissued, holds, note, _caveats(report))


def tonights_files(known: KnownLedger) -> Files:
    """The latest files of every index, with the reissued days and notices, as one night's download."""
    bulletins, files = Bulletins(known), Files()
    by_day: dict[DayAsked, list[str]] = defaultdict(list)
    for index, row in known.indices.items():
        tonight = last_session(known, row.family) or row.started
        for day in days_reissued_with(known, index, tonight):
            by_day[DayAsked(day, is_recent(known, row.family, day))].append(index)
        if history.levels(known, [index], tonight, tonight):
            by_day[DayAsked(tonight)].append(index)
    for report in day_reports(bulletins, by_day):
        files |= files_of(report) | _caveats(report)
    eve = index_days.shift(max((day for day, _ in by_day), default=index_days.LATEST), -1)
    last_night = max((first_published(known, row.family, eve) for row in known.indices.values()), default=0)
    for family, withdrawals in bulletins.withdrawals.items():
        is_news = withdrawals[-1].position >= last_night
        if is_news and known.last_day(family) is None and not bulletins.awaits_approval(family):
            for *_, notice in withdrawal_notices(known, withdrawals[-1]):
                files |= notice
    return files


def _caveats(report: DayReport) -> Files:
    """Notes that some of an index's files are withheld or out of date. They do not repeat the causes."""
    index, notes = report.state.index, Files()
    if holds := report.verdict.holds:
        words = f"The files of {index} that tell of {min(hold.date for hold in holds)} or later are withheld."
        notes[f"WITHHELD-{index}.txt"] = _text_file([words])
    if outdated := _outdated(report):
        notes[f"OUTDATED-{index}.txt"] = _text_file([outdated])
    return notes


def _outdated(report: DayReport) -> str | None:
    """In words, how input that was recorded since a day's bulletin bears on its files, if it does."""
    if report.is_provisional:
        return "Some of these files were withheld. Until they are published, later input can change them."
    if report.revision is None:
        return None
    issued, revised = files_of(report), files_of(report.revision)
    if changed := sorted(name for name in issued | revised if issued.get(name) != revised.get(name)):
        return f"These are the files as they were published. Later input would change {listed(changed)}."
    return None


def session_moment(known: KnownLedger, index: str, at: When | None) -> Moment:
    """The opening or close at a time. With none, it is the latest close that has files."""
    return moment_of(known, index, last_session(known, known.index(index).family) if at is None else at)


def note_if_outdated(report: DayReport) -> str | None:
    """A note, with its cure, if the next publication may change any of a day's files."""
    words = _outdated(report)
    return words and Message(words, " To revise them: ", call("publish", report.family))


def stem_of(index: str, day: date, phase: str = "close") -> str:
    """The `INDEX-DATE` in each file's name."""
    return f"{re.sub('[^A-Za-z0-9._-]', '_', index)}-{day}{'-open' * (phase == 'open')}"


def looks_ahead(name: str) -> bool:
    """Whether a file of this name can be made only by looking ahead."""
    notices_ahead = tuple(f"-{kind}.txt" for kind in (*OF_THE_WEEK, "review", "doubt"))
    return name.startswith(("open-", "tracker-", "proforma-")) or name.endswith(notices_ahead)


def files_of(day: DayReport) -> Files:
    """The tables and notices of a day, by name, without those that the gate withholds."""
    state, allows = day.state, day.verdict.allows
    if not allows(state.date):
        return {}
    lines = constituents_table(
        state.index, state.date, state.constituents, {"restated": day.restated}, state.doubts or ""
    )
    tables = {
        "valuation": ("The level, returns and divisor", _valuation(day)),
        "constituents": ("Each constituent and its weight", lines),
    }
    kinds = list(OF_THE_CLOSE)
    week_end, review = index_days.shift(state.date, DAYS_AHEAD), day.review
    is_announced = review is not None and not review.indicative
    review_day = review.effective if review and is_announced else state.date
    # Without a look-ahead, a file that would differ from the one made with it is left out.
    if allows(max(week_end, review_day)) and (
        day.forecast is not None or not is_announced or state.phase == "open"
    ):
        tables["notice"] = ("The day's changes, and those to come", _notice(day))
    if day.next_open and allows(day.next_open.day):
        tables["open"] = ("The constituents and divisor at the next open", _coming(day, day.next_open))
    if day.forecast is not None:
        if allows(week_end):
            changes = Rows(ForecastChange, day.forecast)
            tracker = to_csv(changes.columns, changes.to_tuples())
            tables["tracker"] = ("Each change of the next five index days", tracker)
            kinds += OF_THE_WEEK
        if allows(review_day):
            kinds.append("review")
            if day.after_review and allows(day.after_review.day):
                proforma = _coming(day, day.after_review)
                tables["proforma"] = ("The constituents after the coming review", proforma)
        kinds.append("doubt")
    stem = stem_of(state.index, state.date, state.phase)
    files = {
        f"{kind}-{stem}.csv": SubscriberFile(holds, text.encode()) for kind, (holds, text) in tables.items()
    }
    texts = notices(day, kinds).items()
    return files | {f"notice-{stem}-{kind}.txt": _text_file(lines) for kind, lines in texts}


def withdrawal_notices(known: KnownLedger, withdrawal: Withdrawal) -> Iterator[tuple[str, date, Files]]:
    """Each index of a withdrawn launch, with its last day and the notice that goes under that day."""
    then = KnownLedger(known.model, withdrawal.position)
    last = then.last_day(withdrawal.family)
    for row in then.indices.values():
        if last and row.family == withdrawal.family:
            lines = notice_of_withdrawal(withdrawal, row.name, row.id, row.started, last)
            yield row.id, last, {f"notice-{stem_of(row.id, last)}-withdrawal.txt": _text_file(lines)}


def _text_file(lines: list[str]) -> SubscriberFile:
    return SubscriberFile(lines[0], "".join(f"{printable(line)}\n" for line in lines).encode())


def _valuation(day: DayReport) -> str:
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


def constituents_table(
    index: str, day: date, lines: Rows[Constituent], marks: dict[str, Any], doubts: str = ""
) -> str:
    """An index's lines as CSV. `marks` are columns that are the same in every row, as is any `doubts`."""
    cut, same, last = -len(IDENTIFIERS), tuple(marks.values()), (doubts,) if doubts else ()
    columns = ["date", "index", *lines.columns[:cut], "market_value", *marks, *IDENTIFIERS]
    rows = zip(lines, lines.to_tuples(), strict=True)
    return to_csv(
        [*columns, "doubts"] if doubts else columns,
        ((day, index, *row[:cut], line.market_value, *same, *row[cut:], *last) for line, row in rows),
    )


def _coming(day: DayReport, coming: ComingConstituents) -> str:
    marks = {"divisor": coming.divisor, "restated": day.restated}
    # It is valued at tonight's closes, so whatever is in doubt about those is in doubt here too.
    ids = [*(day.state.doubts or "").split(";"), *(h.id for h in day.verdict.doubts if h.date <= coming.day)]
    doubts = ";".join(dict.fromkeys(filter(None, ids)))
    return constituents_table(day.state.index, coming.day, coming.lines, marks, doubts)


def _notice(day: DayReport) -> str:
    rows = (
        {"index": day.state.index, "name": day.name_of(row["security"])} | row for row in _notice_rows(day)
    )
    return to_csv(_NOTICE, ([row.get(column) for column in _NOTICE] for row in rows))


def _notice_rows(day: DayReport) -> Iterator[dict[str, Any]]:
    for change in day.applied:
        figures = {column: getattr(change, column) for column in _NOTICE if hasattr(change, column)}
        yield figures | {"status": "applied", "effective": change.date, "detail": day.causes[change.cause]}
    if (review := day.review) is not None:
        for move in day.review_moves:
            status = "indicative" if review.indicative else "announced"
            # An announcement does not say which group of a series a company joins.
            is_unplaced = move.change == JOINING and day.after_review is None
            yield {
                "status": OVERTAKEN if move.change == OVERTAKEN else status,
                "effective": review.effective,
                "index": day.family if is_unplaced else day.state.index,
                "security": move.security,
                "change": "none" if move.change == OVERTAKEN else move.change,
                "rule": review.rule,
                "cause": review.review,
                "detail": move.difference or f"on the ranks of {review.day}",
            }
    if (cancelled := day.called_off) is not None:
        for unit in (*cancelled.joining, *cancelled.leaving):
            yield {
                "status": OVERTAKEN,
                "effective": cancelled.effective,
                "index": day.family,
                "security": unit,
                "change": "none",
                "rule": cancelled.rule,
                "cause": cancelled.review,
                "detail": "An amendment has cancelled this review.",
            }
    for security, fact in (*day.renames, *day.scheduled):
        yield {
            "status": "scheduled" if fact.day > day.state.date else "applied",
            "effective": fact.day,
            "security": security,
            "change": fact.kind,
            "cause": fact.id,
            "detail": event_words.describe(fact),
        }
