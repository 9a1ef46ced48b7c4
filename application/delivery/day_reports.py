"""All that subscribers are told of one index on one day. Every file is made from one of these reports."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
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
from groundrules.projections.read_model.as_known import STANDS, KnownLedger
from groundrules.projections.read_model.directory import Directory
from groundrules.projections.results.rows import Rows
from ..analysis.look_ahead import DAYS_AHEAD, ComingOpen, ForecastChange, Outlook, Outlooks
from ..analysis.review_list import ReviewMove, review_list
from ..calculation.inputs import Inputs
from ..publishing.bulletins import Bulletins
from ..publishing.gate import with_cures
from ..publishing.holds import Hold, merged, without_commands
from ..publishing.news import Withdrawal
from .withholding import Verdict, has_late_input, verdict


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
    """The facts addressed to this index that took effect since the session before, or are to come."""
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
    directory: Directory
    causes: dict[str, str]
    """In words, the cause of each applied and forecast change."""
    verdict: Verdict
    """What the gate says. No file may be made that tells of a day which it does not allow."""
    revision: DayReport | None = None
    """The report that a publication would issue now, if input has come since tonight's bulletin."""
    is_provisional: bool = False
    """Whether a hold was lifted since its bulletin, so that it follows the ledger until the next."""

    def name_of(self, security: str) -> str | None:
        """A security's name on the day, if it has one."""
        return self.directory.value(security, "name", self.state.date)


class DayAsked(NamedTuple):
    """A close whose files are wanted, and whether with those that look ahead."""

    day: date
    ahead: bool = True


IndicesByDay = Mapping[DayAsked, Sequence[str]]


def day_reports(
    bulletins: Bulletins, asked: IndicesByDay, outlooks: Outlooks | None = None
) -> Iterator[DayReport]:
    """The reports of some closes, the earliest first, each from the ledger as its bulletin knew it.

    The holds of their verdicts offer no cures yet.
    """
    for judged in _judged(bulletins, asked, outlooks or Outlooks()):
        moment = moment_of(judged.shared.known, judged.indices[0], judged.shared.day)
        now = judged.now and judged.now._replace(indices=judged.indices)
        revisions = _of_family(now, moment) if now else iter(())
        for report in _of_family(judged, moment):
            yield attrs.evolve(report, revision=next(revisions, None), is_provisional=judged.is_provisional)


def holds_on(bulletins: Bulletins, asked: IndicesByDay, outlooks: Outlooks) -> list[Hold]:
    """The holds of those reports' verdicts, which are far quicker to find than the reports are to make."""
    return [hold for judged in _judged(bulletins, asked, outlooks) for hold in judged.verdict.holds]


def day_report(bulletins: Bulletins, index: str, moment: Moment) -> DayReport:
    """One index at a close, or at an opening, from which there is no looking ahead. Its holds offer cures."""
    known, day = bulletins.known, moment.day
    if day not in (sessions := known.sessions(known.index(index).family, day)):
        raise NotFoundError(
            f"{day} is no session of {index}, so it has no files. The sessions on either side are "
            f"{sessions.shift(day, -1)} and {sessions.shift(day, 1)}."
        )
    if moment.phase == "close":
        (report,) = day_reports(bulletins, {DayAsked(day): [index]})
    else:
        (report,) = _of_family(next(_Day(known, day, bulletins).judge([index], None)), moment)
    holds = with_cures(Inputs(known.store, known.entry), merged(report.verdict.holds))
    return attrs.evolve(report, verdict=report.verdict._replace(holds=holds))


def is_recent(known: KnownLedger, family: str, day: date) -> bool:
    """Whether a day's files still tell of a day to come."""
    last = known.last_day(family) or day
    return index_days.shift(day, DAYS_AHEAD) > last or day == last_session(known, family)


class _Judged(NamedTuple):
    """Some of a launch's indices on one day, with what lies ahead and the gate's verdict on it."""

    shared: _Day
    family: str
    indices: list[str]
    outlook: Outlook | None
    next_open: ComingOpen | None
    verdict: Verdict
    now: _Judged | None = None
    """The same as the ledger stands now, if the day is tonight and input has come since its bulletin."""
    is_provisional: bool = False

    def without_look_ahead(self) -> _Judged:
        return self._replace(outlook=None, next_open=None, verdict=Verdict(self.verdict.holds, []))


def _judged(bulletins: Bulletins, asked: IndicesByDay, outlooks: Outlooks) -> Iterator[_Judged]:
    """Judge each day at its bulletin's position. If a file is withheld there, try each later position."""
    known = bulletins.known
    for (day, ahead), indices in sorted(asked.items()):
        waiting = {index: bulletins.positions(known.index(index).family, index, day) for index in indices}
        overtaken = [index for index, positions in waiting.items() if len(positions) > 1]
        outdated = [index for index in overtaken if day == last_session(known, known.index(index).family)]
        now = {each.family: each for each in _Day(known, day, bulletins).judge(outdated, outlooks)}
        while waiting:
            position = min(positions[0] for positions in waiting.values())
            together = [index for index, positions in waiting.items() if positions[0] == position]
            then = known if position == known.position else KnownLedger(known.model, position)
            # A day that goes without its look-ahead must still come from the position that a download uses.
            may_move_on = any(
                waiting[i][1:] and is_recent(then, known.index(i).family, day) for i in together
            )
            for found in _Day(then, day, bulletins).judge(
                together, outlooks if ahead or may_move_on else None
            ):
                judged = found if ahead else found.without_look_ahead()
                for index in judged.indices:
                    del waiting[index][0]
                if settled := [i for i in judged.indices if not (judged.verdict.holds and waiting[i])]:
                    waiting = {index: later for index, later in waiting.items() if index not in settled}
                    revised = now.get(judged.family)
                    # The files may have been issued before a hold arose. They are then served no more.
                    holds = (revised and revised.verdict.holds) or judged.verdict.holds
                    in_force = Verdict(holds, judged.verdict.doubts)
                    is_lifted = then is known and settled[0] in overtaken
                    yield judged._replace(
                        indices=settled,
                        verdict=in_force,
                        now=revised,
                        is_provisional=is_lifted and bulletins.draft(judged.family) is not None,
                    )


class _Day:
    """What is the same for every index on one day, as known at one position."""

    def __init__(self, known: KnownLedger, day: date, now: Bulletins) -> None:
        self.known, self.day = known, day
        self.bulletins = now if known is now.known else Bulletins(known)
        self._directories: dict[date, Directory] = {}

    def judge(self, indices: Sequence[str], outlooks: Outlooks | None) -> Iterator[_Judged]:
        """The verdict on each launch among these indices. With no `outlooks`, nobody looks ahead."""
        known, day, next_day = self.known, self.day, index_days.shift(self.day, 1)
        by_family: dict[str, list[str]] = defaultdict(list)
        for index in indices:
            by_family[known.index(index).family].append(index)
        ahead = outlooks.of(known, by_family, day) if outlooks else {}
        for family, its in by_family.items():
            outlook = ahead.get(family) or Outlook()
            next_open = outlook.next_open
            if outlook.holds and has_late_input(known, family, next_day):
                # It looked ahead on the input of its time, whose findings may have been settled since. No
                # cure could lift those, so the day has no forecast. It keeps an open that they do not reach.
                if next_open and any(hold.date <= next_open.day for hold in outlook.holds):
                    next_open = None
                del ahead[family]
                outlook = Outlook()
            horizon = max(index_days.shift(day, DAYS_AHEAD), outlook.horizon)
            found = verdict(known, self.bulletins.desk, family, day, horizon, outlook.holds)
            yield _Judged(self, family, its, ahead.get(family), next_open, found)

    def directory(self, later: date) -> Directory:
        """Names and identifiers up to a later day, without the changes that are not announced yet."""
        if later not in self._directories:
            hidden = ids_announced_after(self.known, self.day, index_days.shift(self.day, 1), later)
            self._directories[later] = self.known.directory.after(
                FactWithdrawn(id=key, reason="") for key in hidden
            )
        return self._directories[later]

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


def _of_family(judged: _Judged, moment: Moment) -> Iterator[DayReport]:
    shared, family, indices, outlook, *_ = judged
    known, day = shared.known, moment.day
    holdings = fold_to(known, family, day, moment.phase)
    eve = known.sessions(family, day).shift(day, -1)
    first = index_days.shift(eve, 1)
    previous = {row.index: row.level for row in history.levels(known, indices, eve, eve)}
    applied, review = history.changes(known, indices, first, day), coming_review(known, family, moment)
    opens = [phase for phase in known.phases(family, first, day) if phase.phase == "open"]
    decided_on = (each.open() for each in known.envelopes(family, opens) if each.topic == ReviewHeld.TOPIC)
    reviews_held = tuple(each.review for each in decided_on if isinstance(each, ReviewHeld))
    corrected, tonight = list(_corrections_to_tell(known, family, eve)), last_session(known, family) or day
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
    if outlook and outlook.fault:
        coming = [attrs.evolve(c, depends_on=c.depends_on and without_commands(c.depends_on)) for c in coming]
    # What was applied is told as it stood then, even if it has been corrected since.
    decided = dict.fromkeys((change.cause for change in coming), known.position + 1)
    decided |= dict.fromkeys((change.cause for change in applied), phase_end(known, family, moment)[0])
    causes = {cause: cause_of(known, family, cause, position).words for cause, position in decided.items()}
    for index in indices:
        state = snapshot(known, index, moment, holdings)
        held = {line.security for line in state.constituents}
        its = [each for each in corrected if each.index == index]
        scheduled = shared.scheduled_for((index, family), held)
        addressed = (*mandates, *(fact for _, fact in scheduled))
        yield DayReport(
            state=state,
            family=family,
            previous_level=previous.get(index),
            applied=[change for change in applied if change.index == index],
            review=review,
            review_moves=review_list(known, review, family, [index], holdings, after) if review else [],
            reviews_held=reviews_held,
            called_off=called_off,
            scheduled=scheduled,
            mandates=[fact for fact in addressed if getattr(fact, "index", None) in (index, family)],
            renames=[(line, fact) for line, fact in renames if line in held],
            corrections=[each for each in its if notice_day(known, family, each, tonight) == day],
            corrected_forward=next(
                (c for c in its[::-1] if c.kind == FORWARD and eve <= c.last_day < day), None
            ),
            replaces=earlier_launches[-1] if earlier_launches else None,
            restated=any(c.kind == RESTATEMENT and c.replaces(day) for c in its),
            forecast=[c for c in coming if c.index == index or c.security is None] if outlook else None,
            next_open=_coming(shared, index, judged.next_open),
            after_review=_coming(shared, index, after),
            fault=outlook.fault if outlook else None,
            directory=known.directory,
            causes=causes,
            verdict=judged.verdict,
        )


def _corrections_to_tell(known: KnownLedger, family: str, eve: date) -> Iterator[Correction]:
    """Those that reach a day, each without any holidays, whose closes were calculated and never shown.

    A forward correction whose days have been restated since is left out.
    """
    stands = f"select 1 from phases where family = :family and date >= :eve and position = :at and {STANDS}"
    for each in corrections(known, family, reaching=eve):
        days = tuple(day for day in each.days if day.date in known.sessions(family, day.date))
        is_in_force = each.kind != FORWARD or known.one(stands, family=family, eve=str(eve), at=each.position)
        if days and is_in_force:
            yield attrs.evolve(each, first_day=days[0].date, last_day=days[-1].date, days=days)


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
