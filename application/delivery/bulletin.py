"""All that subscribers are told of one index on one day. A family's indices share the work."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from functools import cached_property
from typing import NamedTuple

import attrs

from groundrules.domain import index_days
from groundrules.domain.events.decisions import ReviewAnnounced
from groundrules.domain.events.recorded import FactWithdrawn
from groundrules.domain.facts import Fact
from groundrules.domain.rulebook.review_schedule import reviews_from
from groundrules.projections.audit.corrections import RESTATEMENT, Correction, corrections
from groundrules.projections.audit.provenance import (
    cause_of,
    coming_review,
    facts_public_at,
    ids_announced_after,
    phase_end,
)
from groundrules.projections.index_state import history
from groundrules.projections.index_state.holdings import fold_to
from groundrules.projections.index_state.identity import Identities
from groundrules.projections.index_state.moments import Moment, moment_of
from groundrules.projections.index_state.snapshot import Constituent, IndexSnapshot, constituents, snapshot
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.directory import Directory
from groundrules.projections.results.rows import Rows
from ..analysis.look_ahead import DAYS_AHEAD, ComingOpen, ForecastChange, Outlook, look_ahead


class ComingConstituents(NamedTuple):
    """An index at a later open, valued at the latest closes."""

    day: date
    divisor: float | None
    lines: Rows[Constituent]


@attrs.frozen
class Bulletin:
    state: IndexSnapshot
    family: str
    previous_level: float | None
    applied: list[history.Change]
    review: ReviewAnnounced | None
    """The review to come, with only those leavers that this index holds."""
    reviewed: bool
    """Whether a review took effect on the day."""
    scheduled: list[tuple[str, Fact]]
    """Public facts to come about the index, its lines or a country, each with our id for its security."""
    mandates: list[Fact]
    """The instructions to this index that took effect on the day."""
    corrections: list[Correction]
    """Those to be told on this day. Each is told once, with the last of its days that still stands."""
    restated: bool
    forecast: list[ForecastChange] | None
    """None where nobody looked ahead, as for a day that is long past."""
    next_open: ComingConstituents | None
    after_review: ComingConstituents | None
    fault: str | None
    names: dict[str, str]
    causes: dict[str, str]
    """In words, the cause of each applied and forecast change."""


def bulletins(
    known: KnownLedger, indices: Sequence[str], day: date, *, ahead: bool = True
) -> Iterator[Bulletin]:
    """The bulletins of one close, from one look ahead."""
    by_family: dict[str, list[str]] = defaultdict(list)
    for index in indices:
        by_family[known.index(index).family].append(index)
    outlooks = look_ahead(known, by_family, day, to_review=True) if ahead else {}
    shared = _Day(known, day)
    for family, its in by_family.items():
        yield from _of_family(shared, its, moment_of(known, its[0], day), outlooks.get(family))


def bulletin(known: KnownLedger, index: str, moment: Moment) -> Bulletin:
    """One index at a close, or at an opening, from which there is no looking ahead."""
    if moment.phase == "close":
        return next(bulletins(known, [index], moment.day))
    return next(_of_family(_Day(known, moment.day), [index], moment, None))


class _Day:
    """What is the same for every index."""

    def __init__(self, known: KnownLedger, day: date) -> None:
        self.known, self.day = known, day
        self.identities = Identities(known, day)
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
    def facts(self) -> list[tuple[Fact, list[str]]]:
        """The day's facts and those to come that are public, each with our ids for its securities."""
        facts = facts_public_at(self.known, self.day, index_days.shift(self.day, DAYS_AHEAD))
        return [(fact, [self.identities.id_of(name) for name in fact.securities]) for fact in facts]


def _of_family(
    shared: _Day, indices: Sequence[str], moment: Moment, outlook: Outlook | None
) -> Iterator[Bulletin]:
    known, day, family = shared.known, moment.day, shared.known.index(indices[0]).family
    holdings = fold_to(known, family, day, moment.phase)
    eve = index_days.shift(day, -1)
    previous = {row.index: row.level for row in history.levels(known, indices, eve, eve)}
    applied, review = history.changes(known, indices, day, day), coming_review(known, family, moment)
    corrected, last = corrections(known, family), known.last_day(family) or day
    restated = {
        each.index
        for each in corrected
        if each.kind == RESTATEMENT and each.first_day <= day <= each.last_day
    }
    rules = known.rulebook(family, day).review
    reviewed = any(
        dates.effective == day and dates.ranked >= known.index(indices[0]).started
        for dates in reviews_from(rules, day)
    )
    by_company = known.rulebook(family, day).unit != "line"
    coming = outlook.changes if outlook else []
    # What was applied is told as it stood then, even if it has been corrected since.
    decided = dict.fromkeys((change.cause for change in coming), known.position + 1)
    decided |= dict.fromkeys((change.cause for change in applied), phase_end(known, family, moment)[0])
    causes = {cause: cause_of(known, family, cause, position).words for cause, position in decided.items()}
    for index in indices:
        state = snapshot(known, index, moment, holdings)
        held = {line.security for line in state.constituents}
        units = {shared.identities.companies[line] for line in held} if by_company else held
        own = [
            (ids[0] if fact.security else "", fact)
            for fact, ids in shared.facts
            if getattr(fact, "index", None) in (index, family)
            or (getattr(fact, "index", None) is None and not (ids and held.isdisjoint(ids)))
        ]
        yield Bulletin(
            state=state,
            family=family,
            previous_level=previous.get(index),
            applied=[change for change in applied if change.index == index],
            review=attrs.evolve(review, leaving=tuple(u for u in review.leaving if u in units))
            if review
            else None,
            reviewed=reviewed,
            scheduled=[(security, fact) for security, fact in own if fact.day > day],
            mandates=[fact for _, fact in own if fact.day == day and not fact.security],
            corrections=[
                each for each in corrected if (each.index, min(each.last_day, last)) == (index, day)
            ],
            restated=index in restated,
            forecast=[c for c in coming if c.index == index or c.security is None] if outlook else None,
            next_open=_coming(shared, index, outlook.next_open) if outlook else None,
            after_review=_coming(shared, index, outlook.after_review) if outlook else None,
            fault=outlook.fault if outlook else None,
            names=shared.names,
            causes=causes,
        )


def _coming(shared: _Day, index: str, coming: ComingOpen | None) -> ComingConstituents | None:
    if coming is None or (opening := coming.holdings.openings.get(index)) is None:
        return None
    lines = constituents(coming.holdings, index, shared.directory(coming.day), coming.day)
    return ComingConstituents(coming.day, opening.divisor, lines)
