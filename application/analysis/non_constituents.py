"""Where a security that is out stands: the screen that it fails, or how far short it ranks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from functools import partial

import attrs

from groundrules.domain import index_days, wording
from groundrules.domain.errors import CalculationError
from groundrules.domain.facts import Addition, Deletion, Fact, Reclassification, Redenomination
from groundrules.domain.market.country_table import concerns
from groundrules.domain.policies.selection import select
from groundrules.domain.rulebook import measures
from groundrules.domain.rulebook.groups import NO_GROUP
from groundrules.domain.seating.eligibility import Eligibility, Screen
from groundrules.domain.seating.screens import EnoughFloat, InCountry, InGroup, InUniverse, Investable, Liquid
from groundrules.domain.seating.seats import SeatChanges
from groundrules.projections.audit.provenance import (
    cause_of,
    cause_sentence,
    phase_end,
    recorded,
    row_as_cause,
)
from groundrules.projections.console.quotes import closes
from groundrules.projections.index_state.moments import Moment
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.securities import own_facts
from groundrules.projections.results.answers import Cause, Standing
from ..calculation.inputs import Inputs
from ..calculation.replay import Replay, last_days
from .parent_schedule import quarterly_updates
from .upcoming import reviews_to_come

_A_YEAR = timedelta(days=366)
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
        return _not_eligible(KnownLedger(known.model, position), lines, screen, line)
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
    coming = next(
        (each for each in reviews_to_come(replay.inputs, family, day) if not each.is_reweighting), None
    )
    if coming is None or coming.effective > last_days(replay.inputs).get(family, date.max):
        return standing
    words = f"The next review is effective {coming.effective}, on the ranks of {coming.ranked}."
    return attrs.evolve(standing, sentences=(*standing.sentences, words))


def _not_eligible(known: KnownLedger, lines: Eligibility, screen: Screen, line: int) -> Standing:
    """The screen that a line fails, its clause, and the input behind it. `known` is as the day was run."""
    rulebook, words = lines.rulebook, screen.words(lines, line)
    facts = (*screen.facts(lines, line), *_facts_on_record(known, lines, screen, line))
    causes = [(start, cause_of(known, lines.family, fact)) for start, fact in facts]
    causes = causes or list(_other_input(known, lines, screen, line))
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


def _other_input(
    known: KnownLedger, lines: Eligibility, screen: Screen, line: int
) -> Iterator[tuple[str, Cause]]:
    """The row, fact or close that a screen read, after the start of a sentence. A missing value has none."""
    security, measure = lines.market.lines.ids[line], screen.figures(lines, line).measure
    day = lines.measured.close if measure and lines.measured else lines.day
    fields = (measure,) if measure in measures.TEXTS else _FIELDS_TESTED.get(type(screen))
    if fields is not None:
        if cause := _last_setting(known, lines.family, security, fields, day):
            yield "What it is tested on was last set by", cause
    elif isinstance(screen, Liquid) or measure in measures.FIGURES:
        last = day if measure else _end_of_months_tested(known, lines, security)
        for close in closes(known, [security], last - _A_YEAR, last)[0][-1:]:
            words = f"that of {close.date}, at {wording.figure(close.price)}"
            words += "" if close.volume is None else f" on a volume of {wording.figure(close.volume)}"
            cause = recorded(known, Cause(f"prices:{close.date}", words, "prices"), close.position)
            yield "The last close that the screen read is", cause


def _end_of_months_tested(known: KnownLedger, lines: Eligibility, security: str) -> date:
    """The liquidity screen reads the whole months before the last quarterly update, or a later addition."""
    row = known.securities().get(security)
    runs = [
        *quarterly_updates(lines.parent.policy, lines.day - _A_YEAR),
        *(fact.day for fact in _facts_up_to(known, security, lines.day) if isinstance(fact, Addition)),
        *([row.joined] if row and row.joined else ()),
    ]
    last_run = max((day for day in runs if day <= lines.day), default=lines.day)
    return last_run.replace(day=1) - timedelta(days=1)


def _last_setting(
    known: KnownLedger, family: str, security: str, fields: Sequence[str], day: date
) -> Cause | None:
    """The last fact up to a day to set one of a security's fields, or else its row."""
    directory = known.directory
    # A reclassification of any line counts for the whole company. Most facts' currency is that of a price.
    setting = [
        fact
        for each in directory.lines_of(directory.companies[security])
        for fact in _facts_up_to(known, each, day)
        if isinstance(fact, Reclassification) or (each == security and not fact.CHILD_FIELDS)
        if isinstance(fact, Redenomination) or "currency" not in fields
        if any(getattr(fact, name, None) is not None for name in fields)
    ]
    last = max(setting, key=lambda fact: (fact.day, fact.id), default=None)
    return cause_of(known, family, last.id) if last else row_as_cause(known, security)


def _facts_up_to(known: KnownLedger, security: str, day: date) -> list[Fact]:
    return [fact for _, fact in own_facts(known, security) if fact.day <= day]


def _facts_on_record(
    known: KnownLedger, lines: Eligibility, screen: Screen, line: int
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
            for fact in _facts_up_to(known, market.lines.ids[line], lines.day)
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
