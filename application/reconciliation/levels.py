"""An index beside somebody else's levels.

Two series that agree keep one ratio, whatever their base values. The ratio can go wrong in four ways, and
each gives one row: it leaves and comes back (a wrong level), it steps and stays (a missed action, most
often), it moves day after day (a drift), or it is nearly 1 from the start, but not quite (an older error).
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import accumulate, groupby, pairwise
from operator import mul
from statistics import median
from typing import NamedTuple

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import InputError, Problem
from groundrules.domain.wording import counted, figure, listed
from groundrules.projections.index_state import history
from groundrules.projections.index_state.moments import When, moment_of
from groundrules.projections.read_model.as_known import KnownLedger
from .our_state import state_in_our_file
from .results import Discrepancy, Reconciliation, largest_first
from .scales import NOISE
from .suspects import Parting, investigate
from .theirs import Figure, TheirFigures, TheirLevel

_SERIES = ("level", "total_return", "net_return")
# These two only bound the time taken: looking for suspects explains each day in the span.
_MOST_STEPS_INVESTIGATED, _MOST_DAYS_IN_A_STEP = 100, 10
_LONGEST_SLIP = 5
"""A judgement: a ratio that is back within a week's closes was a wrong level, and later it is two steps."""
_STANDS_OUT = 5
"""A judgement: among returns that differ every day, a gap so many times the usual has a cause of its own."""
_SAME_BASE = 0.05
"""A judgement: levels that start within 5% of ours have our base value, unless they start at a round one."""


class _Close(NamedTuple):
    """One series on a day that both sides have."""

    day: date
    ours: float
    theirs: float
    rounding: float
    """The part of their figure by which its last digit may be off."""

    @property
    def ratio(self) -> float:
        return self.theirs / self.ours


class _Difference(NamedTuple):
    row: Discrepancy
    parting: Parting | None = None
    """Given for a step, whose suspects are worth looking for."""


def compare_levels(
    known: KnownLedger, index: str, theirs: TheirFigures, at: When | None, tolerance_bp: float
) -> Reconciliation:
    """They agree if no day's gap, and no gap that builds up over the days, is above the tolerance."""
    last = None if at is None else moment_of(known, index, at).day
    superseded = history.superseded_levels(known, index)
    by_day = _by_day(_without_superseded(theirs.levels, superseded))
    if state := state_in_our_file(known, index, theirs, max(by_day)):
        ours = {state.date: history.Level(state.date, index, state.level, None, None, 0, None)}
    else:
        ours = {row.date: row for row in history.levels(known, [index], end=last)}
    found: dict[date, _Difference] = {}
    sentences, days = [], set[date]()
    is_misread = False
    for series in _SERIES:
        given = {day: figures[series] for day, figures in sorted(by_day.items()) if series in figures}
        words, comparer = series.replace("_", " "), _Series(series, tolerance_bp)
        closes = _paired(given, ours, series)
        # One level alone can be compared only if it has our base value.
        if not closes or (len(closes) == 1 and abs(closes[0].ratio - 1) >= _SAME_BASE):
            sentences += [f"Their {words} was not compared: a return needs two days that both have."] * bool(
                given
            )
            continue
        days.update(close.day for close in closes)
        differences = list(comparer.compare(closes))
        # A day on which the levels part is one row, though the total returns part with them.
        found = {each.row.date: each for each in differences} | found
        if len(closes) > 1:
            gap = (closes[-1].ratio / closes[0].ratio - 1) * 1e4
            span = f"From {closes[0].day} to {closes[-1].day}"
            sentences.append(f"{span}, their {words} is {gap:+z,.2f} bp against ours.")
        if (hidden_bp := 2e4 * max(close.rounding for close in closes)) > tolerance_bp:
            sentences.append(f"Its rounding could hide up to {hidden_bp:,.2f} bp.")
        for reading, others in _other_readings(given, ours, superseded, series) if differences else ():
            if len(others) > _LONGEST_SLIP and not any(comparer.compare(others)):
                sentences.append(f"Their {words} agrees with {reading}.")
                is_misread = True
                break
    if not days:
        span = f"from {min(ours)} to {max(ours)}" if ours else "on no day"
        raise InputError(
            f"{theirs.source} has levels from {min(by_day)} to {max(by_day)}, and {index} {span}. "
            "Unless the base value is the same, a comparison needs two days that both have."
        )
    if lacking := [str(day) for day in ours if day > min(by_day) and day not in by_day]:
        sentences.append(f"They have no level for {counted(len(lacking), 'day')} of ours: {listed(lacking)}.")
    differ = counted(len(found), "difference is", "differences are") if found else "No difference is"
    unmatched = [str(day) for day in sorted(by_day) if min(days) < day <= (last or day) and day not in ours]
    rows = (
        [each.row for each in found.values()] if is_misread else _with_suspects(known, index, found.values())
    )
    return Reconciliation(
        index=index,
        compared="levels",
        date=max(days),
        tolerance_bp=tolerance_bp,
        agrees=not found,
        differences=largest_first(rows),
        sentences=(
            f"{index} beside {theirs.source}, on the {counted(len(days), 'day')} that both have.",
            *sentences,
            f"{differ} above {figure(tolerance_bp)} bp, beyond their rounding.",
        ),
        warnings=(f"They have a level for {listed(unmatched)}, and we have none.",) if unmatched else (),
    )


def _paired(given: Mapping[date, Figure], ours: Mapping[date, history.Level], series: str) -> list[_Close]:
    return [
        _Close(day, level, theirs.value, theirs.step / 2 / theirs.value)
        for day, theirs in given.items()
        if (level := getattr(ours.get(day), series, None))
    ]


def _other_readings(
    given: Mapping[date, Figure],
    ours: Mapping[date, history.Level],
    superseded: Sequence[history.Level],
    series: str,
) -> Iterator[tuple[str, list[_Close]]]:
    """What else of ours their column may be, in words and paired with it. No stock is to blame for those."""
    as_first = {**ours, **{row.date: row for row in reversed(superseded) if row.date in ours}}
    yield "ours as first published, so they lack a restatement", _paired(given, as_first, series)
    for other in _SERIES:
        if other != series:
            yield f"our {other.replace('_', ' ')}, so check its heading", _paired(given, ours, other)
    sessions = list(pairwise(ours))
    late, early = {after: ours[day] for day, after in sessions}, {day: ours[after] for day, after in sessions}
    yield "ours of the session before, so check its dates", _paired(given, late, series)
    yield "ours of the session after, so check its dates", _paired(given, early, series)


def _size(step: tuple[_Close, _Close]) -> float:
    return abs(step[1].ratio / step[0].ratio - 1)


def _without_superseded(
    levels: Sequence[TheirLevel], superseded: Sequence[history.Level]
) -> list[TheirLevel]:
    """The audit pack lists a day's superseded levels, and then the one that stands. Only that one counts."""
    latest, old = {row.day: row for row in levels}, {(row.date, row.level) for row in superseded}

    def is_superseded(row: TheirLevel) -> bool:
        return "level" in row.figures and (row.day, row.figures["level"].value) in old

    return [row for row in levels if row is latest[row.day] or not is_superseded(row)]


def _by_day(levels: Sequence[TheirLevel]) -> dict[date, Mapping[str, Figure]]:
    first: dict[date, TheirLevel] = {}
    problems = [
        Problem(row.place, f"{row.day} has another level in row {first[row.day].place.row}. Keep one.")
        for row in levels
        if first.setdefault(row.day, row).figures != row.figures
    ]
    if problems:
        raise InputError(problems)
    return {day: row.figures for day, row in first.items()}


def _with_suspects(known: KnownLedger, index: str, found: Iterable[_Difference]) -> Iterator[Discrepancy]:
    for place, (row, parting) in enumerate(sorted(found, key=lambda each: -(each.row.impact_bp or 0))):
        if parting and place < _MOST_STEPS_INVESTIGATED and len(parting.days) <= _MOST_DAYS_IN_A_STEP:
            suspect, sentences = investigate(known, index, parting)
            yield attrs.evolve(row, security=suspect, detail=" ".join([row.detail, *sentences]))
        else:
            yield row


class _Series:
    """Compares one series: the level, the total return or the net return."""

    def __init__(self, name: str, tolerance_bp: float) -> None:
        self._name, self._words, self._tolerance = name, name.replace("_", " "), tolerance_bp / 1e4

    def compare(self, closes: Sequence[_Close]) -> Iterator[_Difference]:
        """Each wrong level, and then the drift and each step among the other days."""
        if len(closes) == 1:
            yield from self._first_gap(closes[0], "It is the only close that was compared.")
            return
        if first := self._wrong_at_the_start(closes):
            yield self._wrong_level(closes[:first], closes[first])
        sound, place = [closes[first]], first + 1
        while place < len(closes):
            later = range(place, min(place + _LONGEST_SLIP + 1, len(closes)))
            back = next((each for each in later if not self._are_apart(sound[-1], closes[each])), place)
            if back > place:
                yield self._wrong_level(closes[place:back], sound[-1])
            elif later[1:] and (mended := self._on_the_drift(sound[-1], *closes[place : place + 2])):
                yield self._wrong_level([closes[place]], mended)
                sound.append(mended)
                back += 1
            sound.append(closes[back])
            place = back + 1
        if float(f"{sound[0].theirs:.2g}") != sound[0].theirs:
            # A round figure would be a base value of their own.
            yield from self._first_gap(sound[0], "The gap is older than their file: compare earlier days.")
        yield from self._drift(sound)
        for is_step, group in groupby(pairwise(sound), lambda pair: self._are_apart(*pair)):
            steps = list(group) if is_step else []
            if len(steps) > _LONGEST_SLIP:
                # Returns that differ day after day have one cause, but a missed action stands out among them.
                most = _STANDS_OUT * median(map(_size, steps))
                yield self._daily_gaps([step for step in steps if _size(step) <= most])
                steps = [step for step in steps if _size(step) > most]
            yield from (self._step(*pair, ends=(closes[0], closes[-1])) for pair in steps)

    def _wrong_at_the_start(self, closes: Sequence[_Close]) -> int:
        """How many first levels are wrong. With no day to come back to, they show only on the same base."""
        same_base = closes[0]._replace(theirs=closes[0].ours, rounding=0.0)
        agreed = (n for n, c in enumerate(closes[: _LONGEST_SLIP + 1]) if not self._are_apart(same_base, c))
        count = next(agreed, 0)
        return count if count and self._are_apart(closes[count - 1], closes[count]) else 0

    def _on_the_drift(self, before: _Close, close: _Close, after: _Close) -> _Close | None:
        """What a close would have been, if it is one wrong level and only a drift parts its neighbours."""
        is_leap = self._are_apart(before, close, days=2) and self._are_apart(close, after, days=2)
        if not is_leap or self._are_apart(before, after, days=2):
            return None
        return close._replace(theirs=close.ours * (before.ratio + after.ratio) / 2)

    def _are_apart(self, first: _Close, second: _Close, days: int = 1) -> bool:
        leeway = self._tolerance * days + first.rounding + second.rounding + NOISE
        return abs(second.ratio / first.ratio - 1) > leeway

    def _is_same_base(self, close: _Close) -> bool:
        return abs(close.ratio - 1) <= close.rounding + NOISE

    def _wrong_level(self, slipped: Sequence[_Close], sound: _Close) -> _Difference:
        base = 1.0 if self._is_same_base(sound) else sound.ratio
        close = max(slipped, key=lambda each: abs(each.ratio / base - 1))
        # The first day is where to look, unless a later one is clearly further out.
        close = close if self._are_apart(slipped[0], close) else slipped[0]
        days = (
            f"The {len(slipped)} closes from {slipped[0].day} differ" if slipped[1:] else "This close differs"
        )
        return self._of_levels(close, close.ratio / base - 1, f"{days}, and the next agrees again.")

    def _first_gap(self, first: _Close, remark: str) -> Iterator[_Difference]:
        """A gap that is there on their first day, and is too small to come from another base value."""
        if self._tolerance + first.rounding + NOISE < abs(first.ratio - 1) < _SAME_BASE:
            yield self._of_levels(first, first.ratio - 1, remark)

    def _daily_gaps(self, steps: Sequence[tuple[_Close, _Close]]) -> _Difference:
        """One row for a run of days whose returns all differ, at the widest gap that they add up to."""
        growths = accumulate((close.ratio / before.ratio for before, close in steps), mul)
        growth, (_, close) = max(zip(growths, steps, strict=True), key=lambda each: abs(each[0] - 1))
        words = f"The returns differ on each of {len(steps)} days from {steps[0][1].day}."
        return self._of_levels(close, growth - 1, words)

    def _drift(self, closes: Sequence[_Close]) -> Iterator[_Difference]:
        """The widest gap that the small daily differences add up to, if it is above the tolerance."""
        growth, rounding, last_agreed = 1.0, closes[0].rounding, closes[0].day
        widest, at_widest, since = 0.0, closes[0], last_agreed
        for before, close in pairwise(closes):
            if self._are_apart(before, close):
                rounding += before.rounding + close.rounding
                continue
            growth *= close.ratio / before.ratio
            leeway = rounding + close.rounding + NOISE
            if abs(growth - 1) <= leeway:
                last_agreed = close.day
            elif abs(growth - 1) > max(abs(widest), self._tolerance + leeway):
                widest, at_widest, since = growth - 1, close, last_agreed
        if widest:
            words = f"The gap has built up since {since}, by less than the tolerance each day."
            yield self._of_levels(at_widest, widest, words)

    def _of_levels(self, close: _Close, gap: float, remark: str) -> _Difference:
        """A row that gives both levels. Theirs is put on our base, by way of the gap."""
        rebased = float(f"{close.ours * (1 + gap):.13g}")
        is_ours = abs(rebased / close.theirs - 1) < 2 * close.rounding + NOISE
        on_our_base = "" if is_ours else f" ({figure(rebased)} on our base)"
        detail = (
            f"Their {self._words} is {figure(close.theirs)}{on_our_base}, and ours is {figure(close.ours)}."
        )
        row = Discrepancy(close.day, None, "level", close.ours, rebased, abs(gap) * 1e4, f"{detail} {remark}")
        return _Difference(row)

    def _step(self, before: _Close, close: _Close, *, ends: tuple[_Close, _Close]) -> _Difference:
        ours, theirs = close.ours / before.ours - 1, close.theirs / before.theirs - 1
        detail = (
            f"Since {before.day} our {self._words} moved {ours:+.4%} to {figure(close.ours)}, "
            f"and theirs {theirs:+.4%} to {figure(close.theirs)}."
        )
        if close is ends[1] or (before is ends[0] and not self._is_same_base(before)):
            end = "last" if close is ends[1] else "first"
            detail += f" It may be that only the {end} level that was compared is wrong."
        days = list(index_days.index_days(index_days.shift(before.day, 1), close.day))
        row = Discrepancy(close.day, None, "level", ours, theirs, abs(theirs - ours) * 1e4, detail)
        return _Difference(row, Parting(days, self._name, ours, theirs))
