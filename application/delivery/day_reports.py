"""All that subscribers are told of one index on one day. Every file is made from one of these reports."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import cached_property
from typing import NamedTuple

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import NotFoundError
from groundrules.domain.events.decisions import ReviewAnnounced, ReviewHeld
from groundrules.domain.events.recorded import Amendment, FactWithdrawn
from groundrules.domain.facts import Fact
from groundrules.projections.audit.corrections import FORWARD, RESTATEMENT, Correction, corrections
from groundrules.projections.audit.provenance import (
    cause_of,
    coming_review,
    facts_public_at,
    ids_announced_after,
    phase_end,
)
from groundrules.projections.index_state import history
from groundrules.projections.index_state.closes import last_session, launch_day
from groundrules.projections.index_state.holdings import fold_to
from groundrules.projections.index_state.moments import Moment, moment_of
from groundrules.projections.index_state.snapshot import Constituent, IndexSnapshot, constituents, snapshot
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.directory import Directory
from groundrules.projections.results.rows import Rows
from ..analysis.look_ahead import DAYS_AHEAD, ComingOpen, ForecastChange, Outlook, look_ahead
from ..analysis.review_list import ReviewMove, review_list
from ..publishing.bulletins import Bulletins
from ..publishing.news import Withdrawal
from .withholding import Verdict, verdict


class ComingConstituents(NamedTuple):
    """An index at a later open, valued at the latest closes."""

    day: date
    divisor: float | None
    lines: Rows[Constituent]


@attrs.frozen
class DayReport:
    """One index on one day: its figures, what changed, what lies ahead, and what may be told of that."""

    state: IndexSnapshot
    family: str
    previous_level: float | None
    applied: list[history.Change]
    """The changes since the session before."""
    review: ReviewAnnounced | None
    """The review to come."""
    review_moves: list[ReviewMove]
    reviews_held: tuple[str, ...]
    """The cause of each review since the session before. An amendment's review has the amendment's id."""
    called_off: ReviewAnnounced | None
    """An announced review that an amendment has cancelled since the session before."""
    scheduled: list[tuple[str, Fact]]
    """Public facts to come about the index, its lines or a country, each with our id for its security."""
    mandates: list[Fact]
    """The instructions to this index that have taken effect since the session before."""
    renames: list[tuple[str, Fact]]
    """The constituents' new names and tickers since the session before, each with our id for its line."""
    corrections: list[Correction]
    """Those whose notice goes with this day."""
    corrected_forward: Correction | None
    """A forward correction of the session before, which is part of this day's move."""
    replaces: Withdrawal | None
    """On a launch's own day, the withdrawal of an earlier launch under the same id."""
    restated: bool
    forecast: list[ForecastChange] | None
    """None at an opening, and where nobody looked ahead."""
    next_open: ComingConstituents | None
    after_review: ComingConstituents | None
    fault: str | None
    names: dict[str, str]
    causes: dict[str, str]
    """In words, the cause of each applied and forecast change."""
    verdict: Verdict
    """What the gate says. No file may be made that tells of a day which it does not allow."""


def day_reports(
    bulletins: Bulletins, indices: Sequence[str], day: date, *, ahead: bool = True
) -> Iterator[DayReport]:
    """The reports of one close, each from the ledger as its bulletin knew it. `ahead` adds the look-ahead."""
    known = bulletins.known
    waiting = {index: bulletins.positions(known.index(index).family, index, day) for index in indices}
    now = _verdicts_on_outdated(bulletins, indices, day) if ahead else {}
    while waiting:
        position = min(positions[0] for positions in waiting.values())
        together = [index for index, positions in waiting.items() if positions[0] == position]
        then = known if position == known.position else KnownLedger(known.model, position)
        for report in _reports(_Day(then, day, bulletins), together, ahead=ahead):
            index = report.state.index
            if report.verdict.holds and len(waiting[index]) > 1:
                del waiting[index][0]
                continue
            del waiting[index]
            later = now.get(report.family)
            yield attrs.evolve(report, verdict=later) if later and later.holds else report


def _verdicts_on_outdated(bulletins: Bulletins, indices: Sequence[str], day: date) -> dict[str, Verdict]:
    """Tonight's files may have been delivered before a finding arose. They are then served no more."""
    known = bulletins.known
    one_of_each = {known.index(index).family: index for index in indices}
    outdated = [
        index
        for family, index in one_of_each.items()
        if bulletins.is_outdated(family) and day == last_session(known, family)
    ]
    reports = _reports(_Day(known, day, bulletins), outdated, ahead=True)
    return {report.family: report.verdict for report in reports}


def day_report(bulletins: Bulletins, index: str, moment: Moment) -> DayReport:
    """One index at a close, or at an opening, from which there is no looking ahead."""
    known, day = bulletins.known, moment.day
    if day not in (sessions := known.sessions(known.index(index).family, day)):
        raise NotFoundError(
            f"{day} is no session of {index}, so it has no files. The sessions on either side are "
            f"{sessions.shift(day, -1)} and {sessions.shift(day, 1)}."
        )
    if moment.phase == "close":
        return next(day_reports(bulletins, [index], day))
    return next(_of_family(_Day(known, day, bulletins), [index], moment, None))


def _reports(shared: _Day, indices: Iterable[str], *, ahead: bool) -> Iterator[DayReport]:
    known, day = shared.known, shared.day
    by_family: dict[str, list[str]] = defaultdict(list)
    for index in indices:
        by_family[known.index(index).family].append(index)
    outlooks = look_ahead(known, by_family, day, to_review=True, gated=True) if ahead else {}
    for family, its in by_family.items():
        yield from _of_family(shared, its, moment_of(known, its[0], day), outlooks.get(family))


class _Day:
    """What is the same for every index on one day, as known at one position."""

    def __init__(self, known: KnownLedger, day: date, now: Bulletins) -> None:
        self.known, self.day = known, day
        self.bulletins = now if known is now.known else Bulletins(known)
        self._directories: dict[date, Directory] = {}

    def directory(self, later: date) -> Directory:
        """Names and identifiers up to a later day, without the changes that are not announced yet."""
        if later not in self._directories:
            hidden = ids_announced_after(self.known, self.day, index_days.shift(self.day, 1), later)
            self._directories[later] = self.known.directory.after(
                FactWithdrawn(id=key, reason="") for key in hidden
            )
        return self._directories[later]

    @cached_property
    def names(self) -> dict[str, str]:
        return self.known.names(self.day)

    @cached_property
    def _scheduled(self) -> list[tuple[str, Fact, str | None, tuple[str, ...]]]:
        """Each public, approved fact to come, with its security, any index that it names, and its lines."""
        known, unapproved = self.known, set()
        for waiting in self.bulletins.desk.waiting:
            query = (
                "select id from facts, entries where entry = :entry and facts.position between "
                "entries.first_position and entries.position"
            )
            unapproved |= {name for (name,) in known.query(query, entry=waiting.entry)}
        facts = facts_public_at(known, self.day, index_days.shift(self.day, DAYS_AHEAD))
        coming = (fact for fact in facts if fact.day > self.day and fact.id not in unapproved)
        with_lines = ((fact, known.directory.securities_of(fact)) for fact in coming)
        return [
            (lines[0] if fact.security else "", fact, getattr(fact, "index", None), lines)
            for fact, lines in with_lines
        ]

    def scheduled_for(self, ids: tuple[str, str], held: set[str]) -> list[tuple[str, Fact]]:
        """The facts to come that name an index or its series, a line that it holds, or no line at all."""
        return [
            (security, fact)
            for security, fact, addressee, lines in self._scheduled
            if (addressee in ids if addressee else not (lines and held.isdisjoint(lines)))
        ]


def _of_family(
    shared: _Day, indices: Sequence[str], moment: Moment, outlook: Outlook | None
) -> Iterator[DayReport]:
    known, day, family = shared.known, moment.day, shared.known.index(indices[0]).family
    holdings = fold_to(known, family, day, moment.phase)
    eve = known.sessions(family, day).shift(day, -1)
    first = index_days.shift(eve, 1)
    previous = {row.index: row.level for row in history.levels(known, indices, eve, eve)}
    applied, review = history.changes(known, indices, first, day), coming_review(known, family, moment)
    opens = [phase for phase in known.phases(family, first, day) if phase.phase == "open"]
    decided_on = (each.open() for each in known.envelopes(family, opens) if each.topic == ReviewHeld.TOPIC)
    reviews_held = tuple(each.review for each in decided_on if isinstance(each, ReviewHeld))
    corrected, tonight = corrections(known, family, reaching=eve), last_session(known, family) or day
    earlier_launches = shared.bulletins.withdrawals.get(family) if day == launch_day(known, family) else None
    period = {"first": str(first), "day": str(day)}
    mandates = [
        fact for _, fact in known.facts("security is null and date between :first and :day", **period)
    ]
    renamed = (fact for _, fact in known.facts("kind = 'rename' and date between :first and :day", **period))
    renames = [(line, fact) for fact in renamed for line in known.directory.securities_of(fact)]
    is_amended = any(isinstance(fact, Amendment) and fact.index == family for fact in mandates)
    called_off = _called_off(known, family, moment, eve) if is_amended else None
    coming, after = (outlook.changes, outlook.after_review) if outlook else ([], None)
    horizon = max(index_days.shift(day, DAYS_AHEAD), outlook.horizon if outlook else day)
    judged = verdict(known, shared.bulletins.desk, family, day, horizon, outlook.holds if outlook else ())
    # What was applied is told as it stood then, even if it has been corrected since.
    decided = dict.fromkeys((change.cause for change in coming), known.position + 1)
    decided |= dict.fromkeys((change.cause for change in applied), phase_end(known, family, moment)[0])
    causes = {cause: cause_of(known, family, cause, position).words for cause, position in decided.items()}
    for index in indices:
        state = snapshot(known, index, moment, holdings)
        held = {line.security for line in state.constituents}
        its = [each for each in corrected if each.index == index]
        yield DayReport(
            state=state,
            family=family,
            previous_level=previous.get(index),
            applied=[change for change in applied if change.index == index],
            review=review,
            review_moves=review_list(known, review, family, [index], holdings, after) if review else [],
            reviews_held=reviews_held,
            called_off=called_off,
            scheduled=shared.scheduled_for((index, family), held),
            mandates=[fact for fact in mandates if getattr(fact, "index", None) in (index, family)],
            renames=[(line, fact) for line, fact in renames if line in held],
            corrections=[each for each in its if notice_day(known, family, each, tonight) == day],
            corrected_forward=next(
                (c for c in its[::-1] if c.kind == FORWARD and eve <= c.last_day < day), None
            ),
            replaces=earlier_launches[-1] if earlier_launches else None,
            restated=any(c.kind == RESTATEMENT and c.replaces(day) for c in its),
            forecast=[c for c in coming if c.index == index or c.security is None] if outlook else None,
            next_open=_coming(shared, index, outlook.next_open) if outlook else None,
            after_review=_coming(shared, index, after),
            fault=outlook.fault if outlook else None,
            names=shared.names,
            causes=causes,
            verdict=judged,
        )


def _called_off(known: KnownLedger, family: str, moment: Moment, eve: date) -> ReviewAnnounced | None:
    """The review that was still to come at the close of `eve`, if it now never will."""
    before = coming_review(known, family, moment._replace(day=eve, phase="close"))
    if before is None or before.indicative or before.effective <= moment.day:
        return None
    now = coming_review(known, family, moment)
    return None if now is not None and now.review == before.review else before


def notice_day(known: KnownLedger, family: str, correction: Correction, tonight: date) -> date:
    """The session whose files carry a correction's notice: the last of its days that still stands."""
    standing = [day.date for day in correction.days if day.right is not None]
    day = min(standing[-1] if standing else index_days.shift(correction.first_day, -1), tonight)
    return known.sessions(family, day).on_or_before(day)


def _coming(shared: _Day, index: str, coming: ComingOpen | None) -> ComingConstituents | None:
    if coming is None or (opening := coming.holdings.openings.get(index)) is None:
        return None
    lines = constituents(coming.holdings, index, shared.directory(coming.day), coming.day)
    return ComingConstituents(coming.day, opening.divisor, lines)
