"""Why a level moved on one day, from the decisions on record."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import attrs

from groundrules.domain import index_days, wording
from groundrules.domain.errors import NotFoundError
from groundrules.domain.event import Event
from groundrules.domain.events import decisions
from groundrules.domain.messages import Message, call
from ..index_state import history
from ..index_state.holdings import FamilyHoldings, fold_to
from ..index_state.moments import Moment, When, moment_of
from ..index_state.snapshot import close_as_published
from ..read_model.as_known import KnownLedger
from ..results.answers import Contribution, DayExplanation, DivisorStep
from ..results.rows import Rows
from . import attribution, revisions
from .attribution import Valuation, lines_of
from .provenance import cause_of, cause_sentences, phase_end

_MOST_CAUSES_TOLD = 8
_EFFECTS = ("price_effect", "currency_effect", "exit_effect")


def explain_day(
    known: KnownLedger, index: str, at: When | None = None, *, since_session: bool = False
) -> DayExplanation:
    """Why a level moved from the close of the index day before, with what is known against the figures.

    With `since_session` the move is from the previous session, and so includes any days that have no level.
    """
    moment = moment_of(known, index, at)
    day, events, divisors = _as_published(known, index, moment)
    first = history.previous_session(known, index, moment.day) if since_session else moment.day
    while day.previous_date and day.previous_date > first:
        earlier = _as_published(known, index, moment._replace(day=day.previous_date, phase="close"))
        day, events = _joined(earlier.figures, day), [*earlier.events, *events]
        divisors = earlier.divisors[0], divisors[1]
    sentences = [
        *_move_sentences(day, moment, launching=not any(isinstance(e, decisions.DayOpened) for e in events)),
        *_divisor_sentences(day, *divisors),
        *_event_sentences(events, index),
    ]
    restatements = revisions.restatements(known, index, moment)
    for restatement in restatements:
        old = None
        # An index that began with a late amendment had no earlier figures.
        if restatement.level_before is not None:
            then = KnownLedger(known.model, restatement.known_at)
            old = _largest_effect(_as_published(then, index, moment).figures)
        before = [f"The largest effect had been {old}."] if old else []
        sentences += revisions.restatement_sentences(restatement, before)
    if moment.phase == "close":
        sentences += close_as_published(known, index, day.date)[1]
    sentences += revisions.pending_sentences(known, known.index(index).family, moment.day)
    return attrs.evolve(day, restatements=restatements, sentences=tuple(sentences))


class _PublishedDay(NamedTuple):
    """One index day's move without its sentences, its decisions, and the divisors before and after."""

    figures: DayExplanation
    events: list[Event]
    divisors: tuple[float | None, float | None]


def _as_published(known: KnownLedger, index: str, moment: Moment) -> _PublishedDay:
    """Fold the holdings through the previous close, any forward correction of it, the open and the close."""
    family, day, eve = known.index(index).family, moment.day, index_days.shift(moment.day, -1)
    phases = {phase.phase: phase for phase in known.phases(family, day, day)}
    # A launch has no opening: its additions are part of its close.
    launching = "open" not in phases
    fold = FamilyHoldings() if launching else fold_to(known, family, eve, "close")
    published, last = lines_of(fold, index), fold.closings.get(index)
    corrected = [phase for phase in known.phases(family, eve, eve) if phase.phase == "correction"]
    fold.evolve_all(envelope.open() for envelope in known.envelopes(family, corrected))
    before, right = lines_of(fold, index) if corrected else published, fold.closings.get(index)
    events = [e.open() for e in known.envelopes(family, [phases["close" if launching else "open"]])]
    fold.evolve_all(events)
    opening, opened = lines_of(fold, index), (fold.closings if launching else fold.openings).get(index)
    if moment.phase == "close" and not launching:
        events += (closing := [e.open() for e in known.envelopes(family, [phases["close"]])])
        fold.evolve_all(closing)
    now = (fold.closings if moment.phase == "close" else fold.openings).get(index)
    if now is None or opened is None:
        raise NotFoundError(f"{index} had ended by {day}: an amendment left it without a group.")

    # `stood` is the previous close as published, and `previous` is that close after any correction.
    previous = Valuation(before, right.level, right.divisor) if right else Valuation({}, opened.level, None)
    stood = Valuation(published, last.level, last.divisor) if last else previous
    correcting = [attribution.correction_step(stood, previous, eve)] if stood != previous else []
    moves = list(attribution.changes_in(events, index, before))
    current = Valuation(lines_of(fold, index), now.level, now.divisor)
    rows, rounding = attribution.contributions(previous, opening, current, moves, known.names(day))
    steps = Rows(DivisorStep, [*correcting, *attribution.divisor_steps(moves, before, opened.level)])
    position = phase_end(known, family, moment)[0]
    causes = dict.fromkeys(step.cause for step in steps)
    causes |= dict.fromkeys(e.cause for e in events if isinstance(e, decisions.RulebookAdopted))
    answer = DayExplanation(
        index=index,
        date=day,
        phase=moment.phase,
        previous_date=eve if last else None,
        previous_level=last.level if last else None,
        level=now.level,
        move=now.level - stood.level,
        price_effect=math.fsum(row.price_effect for row in rows),
        currency_effect=math.fsum(row.currency_effect for row in rows),
        exit_effect=math.fsum(row.exit_effect for row in rows),
        rounding=rounding,
        contributions=rows,
        steps=steps,
        causes=tuple(cause_of(known, family, cause, position) for cause in causes),
        restatements=(),
        sentences=(),
        correction=previous.level - stood.level,
    )
    return _PublishedDay(answer, events, (stood.divisor, now.divisor))


def _joined(first: DayExplanation, second: DayExplanation) -> DayExplanation:
    """Two days' moves as one. Prices and rates run from the first day's start to the second's end."""
    lines: dict[str, Contribution] = {}
    for row in (*first.contributions, *second.contributions):
        if (so_far := lines.get(row.security)) is not None:
            summed = {name: getattr(so_far, name) + getattr(row, name) for name in (*_EFFECTS, "total")}
            row = attrs.evolve(row, price_from=so_far.price_from, rate_from=so_far.rate_from, **summed)
        lines[row.security] = row
    totals = {
        name: getattr(first, name) + getattr(second, name) for name in (*_EFFECTS, "rounding", "correction")
    }
    return attrs.evolve(
        second,
        previous_date=first.previous_date,
        previous_level=first.previous_level,
        move=second.level - (first.previous_level or first.level - first.move),
        contributions=attribution.largest_first(lines.values()),
        steps=Rows(DivisorStep, [*first.steps, *second.steps]),
        causes=tuple({cause.id: cause for cause in (*first.causes, *second.causes)}.values()),
        **totals,
    )


def _largest_effect(day: DayExplanation) -> str | None:
    if not day.contributions or not (largest := day.contributions[0]).total:
        return None
    name = f" ({largest.name})" if largest.name else ""
    return (
        f"{largest.total:+,.4f} from {largest.security}{name}, whose price went "
        f"from {wording.figure(largest.price_from)} to {wording.figure(largest.price_to)}"
    )


def _move_sentences(day: DayExplanation, moment: Moment, *, launching: bool) -> Iterator[str]:
    start = day.level - day.move
    if launching:
        yield f"{day.index} was launched at the close of {day.date}, at its base value of {day.level:,.4f}."
    else:
        way = f"{'up' if day.move > 0 else 'down'} {abs(day.move):,.4f} points" if day.move else "unchanged"
        part = f" ({day.move / start:+.2%})" if day.move and start else ""
        since = f"on {day.previous_date}" if day.previous_date else "at which it started that day"
        verb = "closed" if day.phase == "close" else "opened"
        yield f"{day.index} {verb} at {day.level:,.4f} on {day.date}, {way}{part} from {start:,.4f} {since}."
    yield from moment_sentences(moment)
    if day.correction:
        yield f"Of that, {day.correction:+,.4f} points are a forward correction of the previous close."
    if not day.contributions:
        yield "It has no constituents, so it holds its level."
    elif day.phase == "open":
        yield (
            f"Exit prices gave {day.exit_effect:+,.4f} points. An opening is valued at the previous close's "
            "prices and rates: ask about the date for the whole day's move."
        )
    elif not launching:
        yield (
            f"Prices gave {day.price_effect:+,.4f} points, currencies {day.currency_effect:+,.4f} "
            f"and exit prices {day.exit_effect:+,.4f}."
        )
        if largest := _largest_effect(day):
            yield f"The largest effect was {largest}."
    if day.rounding:
        yield f"The effects add up exactly: {day.rounding:+.1e} points of rounding are inside the largest."


def moment_sentences(moment: Moment) -> Iterator[str]:
    """How the time that was asked for leads to this opening or close, where that is not obvious."""
    if moment.instant is not None:
        yield (
            f"At {wording.instant(moment.instant)} the {moment.phase} of {moment.day} was in force, "
            f"since {wording.instant(moment.since)}."
        )
    if moment.note:
        yield moment.note


def _divisor_sentences(day: DayExplanation, old: float | None, new: float | None) -> Iterator[str]:
    was, now = ("none" if divisor is None else wording.figure(divisor) for divisor in (old, new))
    if day.steps:
        effect = f"left the divisor at {now}" if old == new else f"took the divisor from {was} to {now}"
        yield f"{wording.counted(len(day.steps), 'adjustment')} {effect}."
    elif new is not None:
        yield f"Nothing was adjusted, so the divisor stayed at {now}."
    for cause in day.causes[:_MOST_CAUSES_TOLD]:
        yield from cause_sentences("  Cause:", cause)
    if len(day.causes) > _MOST_CAUSES_TOLD:
        rest = call("changes", day.index, start=day.date, end=day.date)
        yield Message(f"  ... and {len(day.causes) - _MOST_CAUSES_TOLD:,} more causes. To list them: ", rest)


def _event_sentences(events: Sequence[Event], index: str) -> Iterator[str]:
    for event in events:
        if isinstance(event, decisions.RulebookAdopted):
            yield f"It now follows the rulebook {event.rulebook}, under {wording.clause(event.rule)}."
        elif isinstance(event, decisions.Warned) and event.index == index:
            yield f"Warning: {event.message}"
