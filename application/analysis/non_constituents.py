"""Where a security that is out stands: the screen that it fails, or how far short it ranks."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import attrs

from groundrules.domain import index_days, wording
from groundrules.domain.errors import CalculationError
from groundrules.domain.facts import Deletion, Reclassification
from groundrules.domain.market.country_table import concerns
from groundrules.domain.policies.selection import select
from groundrules.domain.rulebook import measures
from groundrules.domain.rulebook.groups import NO_GROUP
from groundrules.domain.rulebook.review_schedule import reviews_from
from groundrules.domain.seating.eligibility import Eligibility, Screen
from groundrules.domain.seating.screens import EnoughFloat, InCountry, InGroup, InUniverse, Investable, Liquid
from groundrules.domain.seating.seats import SeatChanges
from groundrules.projections.audit.provenance import (
    cause_of,
    cause_sentence,
    facts_known_to,
    phase_end,
    row_as_cause,
)
from groundrules.projections.index_state.moments import Moment
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.results.answers import Cause, Standing
from ..calculation.inputs import Inputs
from ..calculation.replay import Replay

_FIELDS_TESTED: dict[type[Screen], tuple[str, ...]] = {
    InUniverse: (),
    InCountry: ("country",),
    InGroup: ("icb", "icb_legacy", "gcs"),
    EnoughFloat: ("free_float",),
    Investable: ("investability", "free_float", "foreign_limit"),
}
"""The screens that test a security's row, each with the fields by which a fact can change the result."""


def standing_of(known: KnownLedger, index: str, security: str, moment: Moment) -> Standing:
    """Why a security is out, on the inputs that the day was published from and nothing recorded since."""
    family, day = known.index(index).family, moment.day
    position, entry = phase_end(known, family, moment)
    closed = day if moment.phase == "close" else index_days.shift(day, -1)
    replay = Replay.through(Inputs(known.store, entry), [family], closed)
    if closed != day:
        replay.open()
    aggregate = replay.aggregates[family]
    seating = aggregate.seating(replay.view(family))
    market = seating.units.view.market
    if (line := market.lines.number.get(security)) is None:
        words = "It was not yet a security on record when this day was calculated."
        return Standing(day, "unlisted", (words,))
    lines = seating.units.eligibility
    if screen := lines.failed_screen(line):
        return _not_eligible(known, family, position, lines, screen, line)
    if seating.rulebook.weighting.is_supplied:
        table = market.weights[family]
        is_named = any(market.find_line(name) == line and weight for name, weight in table.weights)
        words = "It has left since" if is_named else "It is not among"
        words += f" the weights supplied for {table.own_date}, which alone add a line."
        return Standing(day, "weights", (words,))
    unit = seating.units.of_line(line)
    group, held_in = int(seating.units.group[unit]), int(seating.held()[unit])
    own = next(published.group for published in aggregate.indices if published.id == index)
    name = seating.groups.names[group]
    if own not in (None, group):
        words = f"It falls in the group {name}, whose index is {family}.{seating.groups.codes[group]}."
        return Standing(day, "group", (words,), group=name)
    if held_in != NO_GROUP:
        return Standing(day, None, (_held_otherwise(seating, unit, held_in),), group=name)
    if seating.rulebook.selection.policy == "all":
        return Standing(day, None, ("It is eligible now, so it can join at the next open.",))
    standing = _ranked(seating, unit, moment)
    reviews = reviews_from(
        seating.rulebook.review, index_days.shift(day, 1), replay.inputs.sessions(seating.rulebook)
    )
    launched = aggregate.state.launch.day
    coming = next((dates for dates in reviews if dates.ranked >= launched and not dates.is_reweighting), None)
    if coming is None:
        return standing
    words = f"The next review is effective {coming.effective}, on the ranks of {coming.ranked}."
    return attrs.evolve(standing, sentences=(*standing.sentences, words))


def _not_eligible(
    known: KnownLedger, family: str, position: int, lines: Eligibility, screen: Screen, line: int
) -> Standing:
    """The screen that a line fails, its clause, and the input behind it. `position` is the day's."""
    rulebook, words = lines.rulebook, screen.words(lines, line)
    facts = (*screen.facts(lines, line), *_facts_on_record(known, lines, screen, line, position))
    causes = [(start, cause_of(known, family, fact, position)) for start, fact in facts]
    if not facts and (source := _source(known, family, lines, screen, line, position)):
        causes = [("What it is tested on was last set by", source)]
    # The parent series' own screens have their clauses under their names.
    clause = screen.clause(lines) or getattr(rulebook.clauses, screen.NAME, None)
    first = f"It is not eligible{f' under {wording.clause(clause)}' if clause else ''}: it {words}."
    if not clause and not facts and isinstance(screen, (*_FIELDS_TESTED, Liquid)):
        by_group = rulebook.vacancies.group_change if isinstance(screen, InGroup) else None
        clause = (by_group or rulebook.vacancies.other).leave_clause
        first += f" A constituent would leave for that, under {wording.clause(clause)}."
    details = (*screen.details(lines, line), *(f"{start} {cause_sentence(cause)}" for start, cause in causes))
    failed = Standing(lines.day, screen.NAME, (first, *(f"  {each}" for each in details)), rule=clause)
    measure, value, bound = screen.figures(lines, line)
    return attrs.evolve(
        failed, causes=tuple(cause for _, cause in causes), measure=measure, value=value, bound=bound
    )


def _source(
    known: KnownLedger, family: str, lines: Eligibility, screen: Screen, line: int, position: int
) -> Cause | None:
    """The last fact to set what a screen tests, or else the security's row. Closes and volumes have none."""
    if (fields := _FIELDS_TESTED.get(type(screen))) is None:
        return None
    security, directory = lines.market.lines.ids[line], known.directory
    # A reclassification of any line counts for the whole company.
    setting = [
        fact
        for each in directory.lines_of(directory.companies[security])
        for fact in facts_known_to(known, position, each, lines.day)
        if isinstance(fact, Reclassification) or (each == security and not fact.CHILD_FIELDS)
        if any(getattr(fact, name, None) is not None for name in fields)
    ]
    if last := max(setting, key=lambda fact: (fact.day, fact.id), default=None):
        return cause_of(known, family, last.id, position)
    return row_as_cause(known, security, position)


def _facts_on_record(
    known: KnownLedger, lines: Eligibility, screen: Screen, line: int, position: int
) -> Iterator[tuple[str, str]]:
    """The facts that took a line out of its universe or country: each a sentence's start, and an id."""
    market, policy = lines.market, lines.parent.policy
    if isinstance(screen, InCountry):
        own = (fact for fact in market.country_statuses if fact.country == market.country_of(line))
        ids = [fact.id for fact in own if concerns(fact, policy)]
        yield from (("Its country's status was last set by", last) for last in ids[-1:])
    elif isinstance(screen, InUniverse):
        halt = market.halts.get(line)
        if halt and (deleted := halt.deletion_day(policy)) and deleted <= lines.day:
            yield f"It has been suspended for over {policy.suspension_days} index days, by", halt.fact.id
        ids = [
            fact.id
            for fact in facts_known_to(known, position, market.lines.ids[line], lines.day)
            if isinstance(fact, Deletion) and lines.rulebook.universe in fact.universes
        ]
        yield from (("It was taken out of that universe by", last) for last in ids[-1:])


def _held_otherwise(seating: SeatChanges, unit: int, held_in: int) -> str:
    units = seating.units
    if held_in != units.group[unit]:
        return f"A board's exception gave it a seat in the group {seating.groups.names[held_in]} instead."
    if unit in seating.seats.line:
        through = units.view.market.lines.ids[seating.seats.line[unit]]
        rule = wording.clause(seating.rulebook.clauses.lines)
        return f"Its company has a seat, but under {rule} is held through one line only, which is {through}."
    return "Its company has a seat, and this line is eligible now, so it can join at the next open."


def _ranked(seating: SeatChanges, unit: int, moment: Moment) -> Standing:
    units, policy = seating.units, seating.rulebook.selection
    group = int(units.group[unit])
    waits = seating.rulebook.vacancies.waiting != "nobody" and seating.seats.steady_in[unit] == NO_GROUP
    standing = Standing(
        moment.day,
        None,
        (),
        group=seating.groups.names[group],
        waiting=bool(waits),
        suspended=bool(units.suspended[unit]),
        reserve=unit in seating.seats.reserve,
    )
    if standing.suspended:
        words = "It is eligible but suspended, so it is left out of every ranking and cannot take a seat."
        return attrs.evolve(standing, sentences=(words,))
    ranking = units.ranking()
    try:
        outcome = select(seating, ranking)
    except CalculationError as error:
        return attrs.evolve(standing, sentences=("It is eligible, but cannot be ranked: " + error.message,))
    choice = outcome.by_group[group]
    rank, value = choice.order.index(unit) + 1, ranking.values.item(unit)
    needed, shown = policy.join_rank or choice.seats, partial(measures.shown, ranking.measure)
    bound = shortfall = None
    when = f"On the values of {ranking.at}" if policy.rank_by else f"At this {moment.phase}"
    sentences = [
        f"It is eligible. {when}, {units.name(unit)} ranks {rank:,} of {len(choice.order):,} for "
        f"{standing.group}, with a {measures.named(ranking.measure)} of {shown(value)}."
    ]
    if rank > needed:
        rival = choice.order[needed - 1]
        bound = ranking.values.item(rival)
        shortfall = abs(bound - value)
        sentences.append(
            f"That is {wording.counted(rank - needed, 'place')} and {shown(shortfall)} short of "
            f"rank {needed}, where {units.name(rival)} has {shown(bound)}. "
            f"Under {wording.clause(policy.clause)}, {choice.words}."
        )
    if unit in outcome.emerging:
        places = int((outcome.seat[outcome.emerging] != NO_GROUP).sum())
        sentences.append(
            f"It ranks {outcome.emerging.index(unit) + 1:,} for the "
            f"{wording.counted(places, 'emerging-market place')}."
        )
    if outcome.seat[unit] != NO_GROUP:
        sentences.append("A review on these ranks would give it a seat. Until then it needs a vacancy.")
    if standing.reserve:
        sentences.append("It is on the reserve list, which goes first for a vacancy.")
    if standing.waiting:
        sentences.append(
            "It is waiting: it has not been eligible without a break since the last review, "
            "so it goes last for a vacancy."
        )
    return attrs.evolve(
        standing,
        sentences=tuple(sentences),
        rank=rank,
        ranked=len(choice.order),
        cap=ranking.caps.item(unit),
        rank_needed=needed,
        shortfall=shortfall,
        rule=policy.clause,
        measure=ranking.measure,
        value=value,
        bound=bound,
    )
