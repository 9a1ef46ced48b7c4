"""Tests each action that moves a price against the next close: its opening price is a prediction."""

from __future__ import annotations

import math
from collections.abc import Iterator

import attrs

from groundrules.domain.facts import CashPayment
from groundrules.domain.messages import Cure
from ..evidence import cures, jumps
from ..evidence.market_day import Applied, Detector, MarketDay, named
from ..evidence.split_ratios import apart, nearest_split
from ..evidence.surprise import is_excused_by_a_suspension, market_move
from ..findings import Finding, finding_id
from .payouts import outsized

# These are judgements, checked on the benchmark's markets. Sizes are logarithms, or usual moves.
_SMALLEST_MISSED, _MISSED_TIMES_USUAL = 0.035, 2.5
"""An ordinary day's move could hide a smaller action, or mimic its absence."""
_SMALLEST_OFF, _OFF_TIMES_USUAL, _FAR_OFF = 0.07, 5.0, math.log(1.4)
"""A close misses its prediction if it is out by both the first two, or by the third."""
_MISDATED_BY_DAYS, _NEAR_A_RATIO = 14, 0.08


@attrs.frozen
class Action:
    """What is kept of a fact until a close tests it."""

    words: str
    fields: dict[str, str]
    factor: float
    """What it multiplied the price by."""
    multiplier: float
    subdivides: bool
    is_cash: bool

    @classmethod
    def of(cls, applied: Applied) -> Action:
        """What is kept of a fact that has just applied."""
        fact = applied.fact
        factor, is_cash = applied.after / applied.before, isinstance(fact, CashPayment)
        return cls(
            named(fact), cures.fields_of(fact), factor, float(fact.multiplier), fact.SUBDIVIDES, is_cash
        )

    @property
    def id(self) -> str:
        """The fact's id."""
        return self.fields["id"]

    @property
    def has_ratio(self) -> bool:
        """Whether it is a split or bonus issue whose ratio could be corrected."""
        return self.subdivides and "held" in self.fields

    @property
    def misdated_kind(self) -> str:
        """The kind of finding that it is if its date is wrong."""
        return "misdated-split" if self.subdivides else "misdated-fact"


@attrs.define
class ActionTerms(Detector):
    """Finds actions that did not happen, have the wrong terms, or are on the wrong day."""

    KINDS = (
        "already-adjusted",
        "inverted-ratio",
        "wrong-ratio",
        "wrong-terms",
        "wrong-unit",
        "misdated-split",
        "misdated-fact",
    )
    untested: dict[int, list[Action]] = attrs.Factory(dict)
    """Each line's actions since its last close."""
    unseen: dict[int, tuple[str, Action]] = attrs.Factory(dict)
    """A recent action that left the price unmoved, with the id of that finding."""

    def look(self, day: MarketDay) -> Iterator[Finding]:
        yield from self._seen_late(day)
        acted = set()
        for applied in day.facts:
            if applied.before == applied.before and applied.after != applied.before:
                self.untested.setdefault(applied.line, []).append(Action.of(applied))
                acted.add(applied.line)
        for line in list(self.untested):
            if not day.closed[line] or day.silent[line]:
                if line in acted and (early := _seen_early(day, line, self.untested[line])):
                    yield early
                continue
            actions = self.untested.pop(line)
            if line not in day.explained and line not in day.gone and line not in day.confirmed:
                day.explained.add(line)
                if finding := self._test(day, line, actions):
                    yield finding

    def _seen_late(self, day: MarketDay) -> Iterator[Finding]:
        for line, (name, action) in list(self.unseen.items()):
            finding = day.earlier.get(name)
            if finding is None or (day.date - finding.date).days > _MISDATED_BY_DAYS:
                del self.unseen[line]
            elif _fits(day.moves.item(line), action):
                del self.unseen[line]
                day.explained.add(line)
                cause = (
                    f"The price moved as {action.words} should have moved it, but on {day.date} and not on "
                    f"{finding.date}."
                )
                cure = cures.date_event(action.fields, day.date)
                former = finding_id(day.date, finding.security, ("close", day.close(line)))
                yield finding.reworded(action.misdated_kind, cause, [cure], former_ids=(former,))

    def _test(self, day: MarketDay, line: int, actions: list[Action]) -> Finding | None:
        off = min(day.moves.item(line), day.total_move(line), key=abs)
        if abs(off) < _SMALLEST_MISSED:
            return None
        test = _Test(day, line, actions, min(off, off - market_move(day, line), key=abs))
        if abs(test.off) < _SMALLEST_MISSED:
            return None
        if not test.left_the_price():
            if is_excused_by_a_suspension(day, line, test.off):
                return test.inverted()
            return test.inverted() or test.in_another_unit() or test.off_the_mark()
        if early := _seen_early(day, line, actions):
            return early
        finding = test.unseen()
        self.unseen[line] = finding.id, test.main
        return finding


class _Test:
    """A line's actions beside its next close. `off` is the logarithm of that close over the one expected."""

    def __init__(self, day: MarketDay, line: int, actions: list[Action], off: float) -> None:
        self._day, self._line, self._ids, self.off = day, line, [action.id for action in actions], off
        self.main = max(actions, key=lambda action: abs(math.log(action.factor)))
        self._size = sum(math.log(action.factor) for action in actions)
        self._usual, self._expected = day.habits.usual_move(line), day.opening.price.item(line)
        self._went = f"went from {self._expected / math.exp(self._size):.7g} to {day.close(line):.7g}"
        self._should = (
            f"After {self.main.words} the price should be near {self._expected:.7g}, but it {self._went}"
        )

    def _finding(self, kind: str, cause: str, *candidates: Cure) -> Finding:
        day, line = self._day, self._line
        exposure = day.exposure("price", line, abs(math.expm1(self.off)), day.date)
        basis = day.close(line), self._ids, self._expected
        return day.finding(kind, line, basis, cause, candidates, exposure, facts=self._ids)

    def left_the_price(self) -> bool:
        """Whether the close is where it would have been with no action."""
        is_unmoved = abs(self.off + self._size) < min(abs(self._size) / 3, 0.25)
        return is_unmoved and abs(self.off) > min(_MISSED_TIMES_USUAL * self._usual, _FAR_OFF)

    def unseen(self) -> Finding:
        """The finding about an action that left the price unmoved."""
        main = self.main
        if main.is_cash:
            evidence = f", and the price {self._went}"
            return outsized(
                self._day, self._line, main.fields, main.words, 1 - main.factor, evidence, "price"
            )
        cause = (
            f"{self._should}. It may not have happened on this day, or its terms may be wrong. If the closes "
            "were already adjusted for it, record them as traded, or withdraw it and count the shares as "
            "they are after it."
        )
        as_traded = cures.record_file("Record the closes as traded", "adjusted closes")
        candidates = cures.cancel(main.id, "the price did not move"), *cures.with_terms_exchanged(main.fields)
        return self._finding("already-adjusted", cause, *candidates, as_traded)

    def inverted(self) -> Finding | None:
        """The finding, if the price went the opposite way to a split."""
        main = self.main
        is_opposite = abs(self.off + 2 * math.log(main.factor)) < min(abs(self._size) / 2, 0.35)
        can_be_inverted = main.has_ratio and main.fields["kind"] != "bonus"
        if not (can_be_inverted and is_opposite and abs(self.off) > _MISSED_TIMES_USUAL * self._usual):
            return None
        cause = f"The price {self._went}, the opposite way to {main.words}: its ratio looks upside down."
        return self._finding("inverted-ratio", cause, cures.turn_ratio_over(main.fields))

    def in_another_unit(self) -> Finding | None:
        """A hundred times the price expected is far likelier a slip in the close than in the terms."""
        day, line = self._day, self._line
        if abs(abs(self.off) - math.log(100)) >= jumps.NEAR_A_UNIT:
            return None
        return self._finding(
            "wrong-unit",
            f"{self._should}. That is out by a factor of about 100: the close looks to be in another unit.",
            *jumps.unit_correction(day, line, self.off),
            cures.record_in_unit(day.market.currency_of(line)),
        )

    def off_the_mark(self) -> Finding | None:
        """The finding, if the close is far from the price that the actions predict."""
        main, off = self.main, self.off
        # What is left after a very large payment or spin-off is small, and swings widely for good reason.
        scale = 1.0 if main.subdivides or main.multiplier > 1 else min(math.exp(self._size), 1)
        miss = abs(math.expm1(off) if scale < 1 else off) * scale
        if miss <= min(max(_SMALLEST_OFF, _OFF_TIMES_USUAL * self._usual), _FAR_OFF):
            return None
        form = cures.terms_form(main.fields)
        close = jumps.close_form(self._day, self._line)
        ratio, from_usual = nearest_split(math.exp(off) / main.multiplier)
        is_another = from_usual < _NEAR_A_RATIO and apart(ratio.value, main.multiplier) > 0.01
        if main.has_ratio and is_another and (cure := cures.with_ratio(main.fields, ratio)):
            cause = f"{self._should}, which is nearer a {ratio} split, unless the close is wrong."
            return self._finding("wrong-ratio", cause, cure, form, close)
        cause = f"{self._should}. Its terms or the close may be wrong, or another action is missing."
        return self._finding("wrong-terms", cause, *cures.with_terms_exchanged(main.fields), form, close)


def _fits(move: float, action: Action) -> bool:
    return abs(move - math.log(action.factor)) < min(abs(move) / 3, 0.15)


def _seen_early(day: MarketDay, line: int, actions: list[Action]) -> Finding | None:
    """The finding about a recent jump, if one of these actions would have explained it."""
    kinds = (*jumps.KINDS, "misdated-split", "misdated-fact")
    for jump in day.findings_about(day.name(line), kinds, _MISDATED_BY_DAYS):
        for action in actions:
            if _fits(jump.log_ratio, action):
                return jumps.dated_late(day, jump, action.misdated_kind, action.words, action.fields)
    return None
