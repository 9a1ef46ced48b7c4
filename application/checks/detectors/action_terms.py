"""Do a fact's terms agree with the market? Actions that move the price, against the next close."""

from __future__ import annotations

import math
from collections.abc import Iterator

import attrs

from groundrules.domain.facts import Bonus, CashPayment
from groundrules.domain.messages import Cure
from ..evidence import cures
from ..evidence.market_day import Applied, Detector, MarketDay, named
from ..evidence.split_ratios import apart, nearest_split
from ..evidence.surprise import market_move, surprise
from ..findings import Finding, finding_id
from .payouts import outsized
from .price_jumps import NEAR_A_UNIT, PriceJumps

_SMALLEST_MISSED, _MISSED_TIMES_USUAL = 0.035, 2.5
"""An ordinary day's move could hide a smaller action, or mimic its absence."""
_SMALLEST_OFF, _OFF_TIMES_USUAL, _FAR_OFF = math.log(1.19), 5.0, math.log(1.4)
_MISDATED_BY_DAYS, _NEAR_A_RATIO = 14, 0.08
_JUMPS = PriceJumps.KINDS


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
    free_shares: bool
    """Whether its `new` counts the shares added, and not all those held afterwards."""

    @classmethod
    def of(cls, applied: Applied) -> Action:
        fact = applied.fact
        traits = fact.SUBDIVIDES, isinstance(fact, CashPayment), isinstance(fact, Bonus)
        return cls(
            named(fact),
            cures.fields_of(fact),
            applied.after / applied.before,
            float(fact.multiplier),
            *traits,
        )

    @property
    def id(self) -> str:
        return self.fields["id"]

    @property
    def has_ratio(self) -> bool:
        return self.subdivides and "held" in self.fields

    @property
    def misdated_kind(self) -> str:
        return "misdated-split" if self.subdivides else "misdated-fact"


@attrs.define
class ActionTerms(Detector):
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
            if line not in day.explained and line not in day.gone:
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
                cure = cures.correct_event(
                    f"Date it {day.date}", action.fields, "wrong ex-date", effective=day.date
                )
                former = finding_id(day.date, finding.security, ("close", day.close(line)))
                yield attrs.evolve(
                    finding.reworded(action.misdated_kind, cause, [cure]), former_ids=(former,)
                )

    def _test(self, day: MarketDay, line: int, actions: list[Action]) -> Finding | None:
        off = min(day.moves.item(line), day.total_move(line), key=abs)
        if abs(off) < _SMALLEST_MISSED:
            return None
        test = _Test(day, line, actions, min(off, off - market_move(day, line), key=abs))
        if abs(test.off) < _SMALLEST_MISSED:
            return None
        if not test.left_the_price():
            return (
                None
                if day.habits.halted[line]
                else test.inverted() or test.in_another_unit() or test.off_the_mark()
            )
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
        return day.finding(
            kind,
            line,
            (day.close(line), self._ids, self._expected),
            cause,
            candidates,
            exposure,
            facts=self._ids,
        )

    def left_the_price(self) -> bool:
        is_unmoved = abs(self.off + self._size) < min(abs(self._size) / 3, 0.25)
        return is_unmoved and abs(self.off) > min(_MISSED_TIMES_USUAL * self._usual, _FAR_OFF)

    def unseen(self) -> Finding:
        main = self.main
        if main.is_cash:
            evidence = f", and the price {self._went}"
            return outsized(
                self._day, self._line, main.fields, main.words, 1 - main.factor, evidence, "price"
            )
        cause = (
            f"{self._should}. Either it did not happen on this day, or the closes were already adjusted for "
            "it: then record them as traded, or withdraw it and count the shares as they are after it."
        )
        as_traded = cures.record_file("Record the closes as traded", "adjusted closes")
        return self._finding(
            "already-adjusted", cause, cures.cancel(main.id, "the price did not move"), as_traded
        )

    def inverted(self) -> Finding | None:
        main = self.main
        is_opposite = abs(self.off + 2 * math.log(main.factor)) < min(abs(self._size) / 2, 0.35)
        if (
            not (main.has_ratio and is_opposite and abs(self.off) > _MISSED_TIMES_USUAL * self._usual)
            or main.free_shares
        ):
            return None
        cause = f"The price {self._went}, the opposite way to {main.words}: its ratio looks upside down."
        swapped = {"new": main.fields["held"], "held": main.fields["new"], "ex_price": None}
        cure = cures.correct_event("Turn its ratio over", main.fields, "ratio upside down", **swapped)
        return self._finding("inverted-ratio", cause, cure)

    def in_another_unit(self) -> Finding | None:
        """A hundred times the price expected is far likelier a slip in the close than in the terms."""
        day, line, power = self._day, self._line, 100.0 if self.off > 0 else 0.01
        if apart(math.exp(self.off), power) >= NEAR_A_UNIT:
            return None
        price = cures.rounded(day.close(line) / power)
        return self._finding(
            "wrong-unit",
            f"{self._should}. That is out by a factor of about 100: the close looks to be in another unit.",
            cures.set_close(*day.quote(line), price, "wrong close"),
            cures.record_in_unit(day.market.currency_of(line)),
        )

    def off_the_mark(self) -> Finding | None:
        main, off = self.main, self.off
        # What is left after a very large payment or spin-off is small, and swings widely for good reason.
        scale = 1.0 if main.multiplier != 1 else min(math.exp(self._size) * 2, 1)
        is_far = abs(math.expm1(off) if scale < 1 else off) * scale > _FAR_OFF
        ratio, from_usual = nearest_split(math.exp(off) / main.multiplier)
        is_clear = abs(off) > max(_SMALLEST_OFF, _OFF_TIMES_USUAL * self._usual)
        fits_another = main.has_ratio and is_clear and from_usual < _NEAR_A_RATIO / 2 and ratio.value <= 10
        if not (is_far or fits_another or surprise(self._day, self._line, off * scale).is_doubtful):
            return None
        new = ratio.new - ratio.held * main.free_shares
        is_another = (from_usual < _NEAR_A_RATIO or is_far) and apart(ratio.value, main.multiplier) > 0.01
        if main.has_ratio and is_another and new > 0:
            terms = {"new": new, "held": ratio.held, "ex_price": None}
            cure = cures.correct_event(f"Make it {new}-for-{ratio.held}", main.fields, "wrong ratio", **terms)
            return self._finding(
                "wrong-ratio",
                f"{self._should}, which is nearer a {ratio} split, unless the close is wrong.",
                cure,
            )
        cause = f"{self._should}. Its terms or the close may be wrong, or another action is missing."
        from_a_file = cures.record_file("Record the right terms or close", "wrong terms or close")
        return self._finding(
            "wrong-terms",
            cause,
            from_a_file,
            cures.correct_event(f"Correct {main.id}", main.fields, "wrong terms"),
        )


def _fits(move: float, action: Action) -> bool:
    return abs(move - math.log(action.factor)) < min(abs(move) / 3, 0.15)


def _seen_early(day: MarketDay, line: int, actions: list[Action]) -> Finding | None:
    """The finding about a recent jump, if one of these actions would have explained it."""
    for jump in day.findings_about(
        day.name(line), (*_JUMPS, "misdated-split", "misdated-fact"), _MISDATED_BY_DAYS
    ):
        for action in actions:
            if _fits(jump.log_ratio, action):
                cause = f"{jump.observed}, which fits {action.words}, but that is dated {day.date}."
                cure = cures.correct_event(
                    f"Date it {jump.date}", action.fields, "wrong ex-date", effective=jump.date
                )
                return jump.reworded(action.misdated_kind, cause, [cure], [action.id])
    return None
