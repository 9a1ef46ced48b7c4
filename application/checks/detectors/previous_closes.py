"""Compares the previous close that an exchange states with our own opening price.

Exchanges adjust their previous close for each action, so a gap gives the size of a missing or wrong one.
Agreement proves less, since some vendors adjust for nothing, and some for dividends too.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from groundrules.domain.arrays import Flags, Floats, where
from groundrules.domain.messages import Cure
from ..evidence import cures, jumps
from ..evidence.explanations import action_forms, likeliest_child, split_cure
from ..evidence.market_day import Applied, Detector, MarketDay, named
from ..evidence.split_ratios import Ratio, apart, power_of_ten
from ..evidence.surprise import SMALLEST_DOUBTED, surprise
from ..findings import Exposure, Finding, Nature

# These are judgements, checked on 41 days of Nasdaq's screener.
_AGREES, _A_CENT = 0.002, 0.011
"""A smaller gap is a rounding, or the difference between a last sale and the official close."""
_SMALLEST_WRONG_CLOSE = 0.01
_A_TICK, _A_WHOLE_TICK, _A_CHILDS_WORTH = 0.003, 0.01, 0.02
"""An exchange rounds its reference price to a tick, and values a spin-off's child in its own way."""
_LARGEST_DIVIDEND, _USUAL_DIVIDEND = 0.03, 0.015
"""A fall up to the first is taken for a dividend. A ledger that keeps none does not miss the second."""
_IN_ANOTHER_CURRENCY = 0.05
"""An exchange may convert a dividend at another rate than ours."""
_CHILDS_FIRST_MOVE = 0.1
_ROUND_HOLDINGS, _LARGEST_EXACT_GAP = (10, 20, 25, 50), 0.001
"""A gap is a split if it is so many shares for up to five or for these, within this part or a rounding."""
_MOST_DISAGREEING, _FEWEST_DISAGREEING = 0.3, 3
"""Where more lines than this disagree at once, the fault is in a file and not in an action."""


@attrs.define
class PreviousCloses(Detector):
    """Finds the actions and closes that an exchange's previous close belies, and supplies missing closes."""

    KINDS = (*jumps.KINDS, "unrecorded-dividend", "wrong-terms", "stale-price")
    READS_CLOSES_ONLY = True
    records_dividends: bool = False
    """A ledger with no dividends at all is kept for price levels, and does not miss them."""
    was_unreliable: bool = False
    """Whether the last file disagreed as a whole. A column that always does is reported only once."""
    are_stated: bool = False
    """Whether any file has given previous closes. Until one has, there is nothing to remember."""
    ex_with_no_close: set[int] = attrs.Factory(set)
    """Lines that went ex while they did not trade. Their next previous close may or may not allow for it."""
    takes_off_dividends: bool | None = None
    """Whether the latest previous close beside a dividend allowed for it. None until there has been one."""

    def look(self, day: MarketDay) -> Iterator[Finding]:
        self.records_dividends |= bool(day.dividends)
        stated = day.stated_previous_closes
        self.are_stated |= stated is not None
        if not self.are_stated:
            return
        ex_today = {each.line for each in (*day.dividends, *day.facts) if each.after != each.before}
        ex_earlier = list(self.ex_with_no_close)
        self.ex_with_no_close = {n for n in (*ex_earlier, *ex_today) if not day.closed[n] or day.silent[n]}
        if stated is None:
            return
        opening = day.opening.price
        self._note_vendors_habit(day, stated)
        if not (day.facts or np.count_nonzero(stated != opening)):
            # On most days of a long history every row agrees, and there is nothing more to work out.
            self.was_unreliable = False
            return
        if not day.habits.closes.any():
            yield from _on_the_first_day(day, stated)
        comparable = (stated > 0) & (opening > 0) & day.live & ~day.silent
        resumed = set(where(comparable & day.habits.halted)).difference(ex_earlier, ex_today, day.explained)
        yield from filter(None, (self._gap(day, stated, n).after_a_suspension() for n in sorted(resumed)))
        comparable &= ~day.habits.halted
        yield from self._supply_missing_closes(day, stated, comparable & (day.habits.missed_days == 1))
        comparable &= (day.habits.missed_days == 0) & (day.habits.closes > 0)
        comparable[ex_earlier] = False
        differs = comparable & (abs(stated - opening) > np.maximum(opening * _AGREES, _A_CENT))
        # Most of a market may go ex on one day, as Japan's does in March. Those gaps say nothing of the file.
        count, total = len(set(where(differs)) - ex_today), int(np.count_nonzero(comparable))
        is_reported = self.was_unreliable
        self.was_unreliable = count >= _FEWEST_DISAGREEING and count > total * _MOST_DISAGREEING
        if self.was_unreliable:
            yield from () if is_reported else [_whole_file(day, stated, where(differs), total)]
            return
        actions: dict[int, list[Applied]] = {}
        for applied in day.facts:
            if comparable[applied.line] and applied.after != applied.before:
                actions.setdefault(applied.line, []).append(applied)
        day.confirmed.update(line for line in actions if not differs[line])
        for line in sorted(set(where(differs)) - day.explained, key=day.name):
            gap = self._gap(day, stated, line)
            finding = gap.beside(actions[line]) if line in actions else gap.alone(self.records_dividends)
            if finding:
                if finding.kind != "unrecorded-dividend":
                    day.explained.add(line)
                yield finding

    def _note_vendors_habit(self, day: MarketDay, stated: Floats) -> None:
        for paid in day.dividends[:1]:
            with_it, without = (abs(stated.item(paid.line) - each) for each in (paid.before, paid.after))
            if min(with_it, without) < _A_CENT < paid.before - paid.after:
                self.takes_off_dividends = without < with_it

    def _gap(self, day: MarketDay, stated: Floats, line: int) -> _Gap:
        return _Gap(day, line, stated.item(line), self.takes_off_dividends)

    def _supply_missing_closes(self, day: MarketDay, stated: Floats, lines: Flags) -> Iterator[Finding]:
        """Give the findings about the last session's missing closes the cure that today's rows allow."""
        number = day.market.lines.number
        for earlier in list(day.earlier.values()) if lines.any() else ():
            if earlier.kind not in ("missing-closes", "stale-price") or (missed := earlier.date) == day.date:
                continue
            lacking = (number[name] for name in earlier.exposures[0].errors)
            known = [line for line in lacking if lines[line] and day.last_closed_on(line) < missed]
            closes = {line: self._gap(day, stated, line).close_before() for line in known}
            if all(close == day.yesterday.price[line] for line, close in closes.items()):
                continue
            rows = [{"date": missed, "security": day.ticker_on_the_eve(n), "price": closes[n]} for n in known]
            words = f"Record the {len(rows):,} previous closes of {day.date} under {missed}"
            cure = cures.record_rows(words, rows)
            if len(rows) == 1:
                cure = cures.set_close(day.ticker_on_the_eve(known[0]), missed, closes[known[0]])
            cause = f"{earlier.cause} The previous closes of {day.date} show that there was a session."
            files = [each for each in earlier.cures if each.verb == "record" and not cures.rows_of(each)]
            yield earlier.reworded(earlier.kind, cause, [cure, *files])


class _Gap:
    """A line whose stated previous close is not its opening price."""

    def __init__(self, day: MarketDay, line: int, stated: float, takes_off_dividends: bool | None) -> None:
        self._takes_off_dividends = takes_off_dividends
        self._day, self._line, self._stated, self._name = day, line, stated, day.name(line)
        self._opening, self._last = day.opening.price.item(line), day.yesterday.price.item(line)
        self._dividends = [each for each in day.dividends if each.line == line]
        self._paid = paid = day.paid(line)
        # The vendor may or may not allow for today's dividends, so the kinder reading counts.
        self._expected = min(self._opening, self._opening - paid, key=lambda price: abs(price - stated))
        self._move = math.log(stated / self._expected)
        self._observed = f"Its row gives a previous close of {stated:.7g}"

    def close_before(self) -> float:
        """The close that the row implies, with whatever its vendor took off for today put back.

        Where that is not known, the reading that best predicts today's close counts.
        """
        factor, close = self._opening / self._last, self._day.close(self._line)
        habit = self._takes_off_dividends
        taken_off = (0, self._paid) if habit is None else (self._paid * habit,)
        readings = ((self._stated + each) / by for each in taken_off for by in (1, factor))
        return cures.rounded(min(readings, key=lambda price: abs(price * factor - self._paid - close)))

    def beside(self, actions: list[Applied]) -> Finding | None:
        """The finding, where actions on record have already moved the opening price."""
        # A vendor that allows for no action may still take off the dividends.
        part_paid = self._day.part_paid(self._line)
        if any(abs(self._stated / self._last - kept) < _AGREES for kept in (1, 1 - part_paid)):
            return None
        tick = max(_A_WHOLE_TICK, 1 / self._stated) if self._stated.is_integer() else _A_TICK
        has_child = any(each.fact.CHILD_FIELDS for each in actions)
        if abs(self._move) < max(tick, _A_CENT / self._stated, _A_CHILDS_WORTH * has_child):
            self._day.confirmed.add(self._line)
            return None
        main = max(actions, key=lambda each: apart(each.after, each.before))
        fields = cures.fields_of(main.fact)
        candidates = cures.with_terms_exchanged(fields)
        ratio = self._ratio(self._stated / self._opening * main.after / main.before)
        if ratio and main.fact.SUBDIVIDES and (cure := cures.with_ratio(fields, ratio)):
            candidates.insert(0, cure)
        cause = (
            f"{self._observed}, and after {named(main.fact)} it opens at {self._opening:.7g}. The terms are "
            "wrong, or another action is missing."
        )
        candidates.append(cures.terms_form(fields))
        if self._undoes_the_last_move(math.log(self.close_before() / self._last)):
            candidates.insert(0, self._correction())
        return self._finding("wrong-terms", cause, candidates, [main.fact.id])

    def alone(self, records_dividends: bool) -> Finding | None:
        """The finding, where no action on record moves the price."""
        day, line, fall = self._day, self._line, self._expected - self._stated
        if abs(fall) <= max(self._expected * _AGREES, _A_CENT):
            return None
        self._observed += f", and its last close on record is {self._last:.7g}"
        if reworded := self._wrong_close_confirmed():
            return reworded
        if day.moves[line] == 0 and abs(day.habits.last_move.item(line) + self._move) < _AGREES / 2:
            cause = f"{self._observed}. The vendor may be repeating the row of the day before."
            form = cures.set_close(*day.quote(line), None, "an old row")
            exposure = day.exposure("price", line, day.habits.usual_move(line))
            return day.finding("stale-price", line, "old row", cause, [form], exposure)
        correction, is_undone = self._correction(), self._undoes_the_last_move(self._move)
        is_first = day.habits.has_one_close(line)
        ratio = self._ratio(self._stated / self._expected) or self._ratio(self._stated / self._opening)
        child = likeliest_child(day, line, fall, fall * _CHILDS_FIRST_MOVE) if fall > 0 else None
        # More than the dividends may have come off for an action beside them, or for a wrong close.
        is_explained = fall > self._expected * _LARGEST_DIVIDEND and (ratio or child or is_undone)
        if self._dividends and self._stated < self._opening and not is_explained:
            return self._wrong_dividend()
        if ratio and not (is_first and power_of_ten(ratio.value, _AGREES)):
            cause = f"{self._observed}: a {ratio} split is not on record."
            return self._finding("unrecorded-split", cause, [split_cure(day, line, ratio), correction])
        if 0 < fall <= self._expected * _LARGEST_DIVIDEND and not is_undone:
            # It is kept even where it is no finding, in case the dividend turns out to be dated tomorrow.
            is_missed = records_dividends or fall > self._expected * _USUAL_DIVIDEND
            return attrs.evolve(self._dividend(fall), is_answered=not is_missed)
        if abs(self._move) < _SMALLEST_WRONG_CLOSE:
            return None
        if child:
            cause = f"{self._observed}. {child.ticker}, first quoted that day, is worth the difference."
            cure = child._replace(price=cures.rounded(fall / child.ratio.value)).cure(self._name, day.date)
            return self._finding("unrecorded-spin-off", cause, [cure])
        if fall < 0 or is_undone or is_first:
            others = [split_cure(day, line, ratio)] if ratio else action_forms(day, line) * (fall > 0)
            cause = f"{self._observed}. That close may be wrong."
            return jumps.with_last_closes(
                day, self._finding("wrong-price", cause, [correction, *others]), [line]
            )
        cause = (
            f"{self._observed}: an action worth {fall:.7g} a share is not on record. Look up the company's "
            "notice, since a spin-off, a rights issue and a payment would all show so."
        )
        forms = [*action_forms(day, line), jumps.close_form(day, line)]
        return self._finding("unrecorded-spin-off", cause, forms)

    def after_a_suspension(self) -> Finding | None:
        """The finding, if a line was split while it was suspended.

        Dealing may have stopped in the middle of a session, so only a large and exact ratio proves anything.
        """
        day, line, ratio = self._day, self._line, self._ratio(self._stated / self._opening)
        if ratio is None or min(ratio) > 1:
            return None
        day.explained.add(line)
        cause = f"{self._observed}, and it was frozen at {self._last:.7g}: a {ratio} split is not on record."
        return self._finding("unrecorded-split", cause, [split_cure(day, line, ratio)])

    def _ratio(self, factor: float) -> Ratio | None:
        """The split that multiplies a price by this factor, to within the rounding of the stated close."""
        larger = max(factor, 1 / factor)
        # Ratios of other large numbers lie so close together that any gap would fit one.
        for fewer in (1, 2, 3, 4, 5, *_ROUND_HOLDINGS):
            more = round(larger * fewer)
            is_small_issue = fewer <= _ROUND_HOLDINGS[1] or more == fewer + 1
            is_exact = apart(larger, more / fewer) < max(
                _LARGEST_EXACT_GAP / fewer, _A_CENT / 2 / self._stated
            )
            if more > fewer and is_small_issue and is_exact:
                return Ratio(more, fewer) if factor < 1 else Ratio(fewer, more)
        return None

    def _undoes_the_last_move(self, gap: float) -> bool:
        """A wrong close shows as a move on its own day, which the gap then undoes."""
        last_move: float = self._day.habits.last_move.item(self._line)
        return abs(gap) > _USUAL_DIVIDEND and abs(last_move + gap) < abs(gap) / 2

    def _correction(self) -> Cure:
        price = self.close_before()
        return jumps.last_close_correction(self._day, self._line, price, "the previous close differs")

    def _wrong_close_confirmed(self) -> Finding | None:
        """An earlier finding about the last close, now that the exchange has given the right one."""
        day, dated = self._day, self._day.last_closed_on(self._line)
        for earlier in day.findings_about(self._name, (*jumps.KINDS, "outside-range")):
            if earlier.date == dated and abs(earlier.log_ratio + self._move) < abs(earlier.log_ratio) / 2:
                close = self.close_before()
                cause = f"{earlier.observed}. The next day's row gives that close as {close:.7g}."
                kind = "wrong-unit" if earlier.kind == "wrong-unit" else "wrong-price"
                return jumps.as_a_wrong_close(earlier, kind, cause, [self._correction()], dated)
        return None

    def _wrong_dividend(self) -> Finding | None:
        """The finding, where the exchange has taken off another amount than today's dividends come to."""
        taken = self._opening - self._stated
        main = max(self._dividends, key=lambda each: each.before - each.after)
        if apart(taken, self._paid) < _IN_ANOTHER_CURRENCY:
            return None
        fields = cures.fields_of(main.fact)
        candidates = [cures.terms_form(fields, "wrong amount")]
        if taken > self._paid:
            candidates += action_forms(self._day, self._line)
        elif len(self._dividends) == 1:
            amount = float(f"{float(fields['amount']) * taken / self._paid:.6g}")
            candidates.insert(0, cures.set_figure(fields, "amount", amount, "wrong amount"))
        cause = (
            f"{self._observed}. That allows for {taken:.7g} a share, and the day's dividends come to "
            f"{self._paid:.7g}: {named(main.fact)} may be wrong, or another action is missing."
        )
        # More than the dividends may be an action that moves the level too.
        nature: Nature = "price" if taken > self._paid else "income"
        exposure = self._day.exposure(nature, self._line, abs(taken - self._paid) / self._opening)
        return self._finding("wrong-terms", cause, candidates, [main.fact.id], exposure)

    def _dividend(self, fall: float) -> Finding:
        day, amount = self._day, cures.rounded(round(fall, 6))
        cause = f"{self._observed}: a dividend of about {amount:.7g} may not be on record."
        terms = {"effective": day.date, "amount": amount}
        candidates = [
            cures.record_event(f"Record a dividend of {amount:.7g}", "dividend", self._name, **terms),
            cures.record_event("Record it as a special dividend", "special_dividend", self._name, **terms),
        ]
        exposure = day.exposure("income", self._line, fall / self._expected)
        return self._finding("unrecorded-dividend", cause, candidates, (), exposure)

    def _finding(
        self,
        kind: str,
        cause: str,
        candidates: list[Cure],
        facts: Sequence[str] = (),
        exposure: Exposure | None = None,
    ) -> Finding:
        day, line, basis = self._day, self._line, ("previous close", self._stated, self._opening)
        exposure = exposure or jumps.exposure(day, line, self._move)
        details = {"facts": facts, "log_ratio": self._move, "observed": self._observed}
        return day.finding(kind, line, basis, cause, candidates, exposure, **details)


def _on_the_first_day(day: MarketDay, stated: Floats) -> Iterator[Finding]:
    """A ledger's first closes follow none on record, so each is judged by the one that its own row states."""
    closes, highs, lows = day.market.price, day.beside_closes("highs"), day.beside_closes("lows")
    moves = np.log(closes / stated)
    is_judged = np.isfinite(moves) & day.closed
    if np.count_nonzero(is_judged) > 2:
        # The market's own move is no line's fault.
        moves -= np.median(moves[is_judged])
    if highs is not None and lows is not None:
        is_judged &= ~((lows <= closes) & (closes <= highs))
    for line in where(is_judged & (abs(moves) > SMALLEST_DOUBTED)):
        if line not in day.explained and surprise(day, line, move := moves.item(line)).is_doubtful:
            observed = (
                f"It closed at {closes[line]:.7g}, and its row gives a previous close of {stated[line]:.7g}"
            )
            yield jumps.belied_by_its_row(
                day, "wrong-price", line, move, observed, "The close may be mistyped."
            )


def _whole_file(day: MarketDay, stated: Floats, lines: list[int], total: int) -> Finding:
    cause = (
        f"{len(lines):,} of {total:,} rows give a previous close that is not the last close on record. A "
        "session may be missing, a file may be of another date, or its changes may be percentages."
    )
    errors = {day.name(line): abs(stated.item(line) / day.opening.price.item(line) - 1) for line in lines}
    cure = cures.record_file("Record the right closes of both days", "wrong file")
    basis, exposure = ("previous closes", len(lines), total), Exposure(day.date, "price", errors)
    return jumps.with_first_closes(
        day, Finding.of(day.date, "", "wrong-price", basis, cause, [cure], exposure)
    )
