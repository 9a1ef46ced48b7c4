"""Finds share counts and floats that change by a large factor for no reason."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

import attrs

from groundrules.domain.facts import Merger, ShareChange
from groundrules.domain.messages import Cure
from ..evidence import cures
from ..evidence.market_day import Applied, Detector, MarketDay, named
from ..evidence.split_ratios import apart, power_of_ten
from ..findings import SMALLEST_FLOAT, Finding, finding_id

# These were chosen with the benchmark's Indonesian and US markets in view. Sizes are logarithms.
_LARGE_CHANGE, _LARGE_FLOAT_CHANGE, _SMALLEST_SPLIT = math.log(1.8), math.log(4), 0.17
_AFTER_A_SPLIT, _AROUND_A_SPLIT = 100, 30
"""In days. A count from before a split may come a quarter later. One that repeats it comes close to it."""
_SMALLEST_RISE, _SAME_ISSUE = 1.02, 0.1
"""Judgements. Options seldom add 2% at once, and a vendor counts a new issue to within a tenth."""
_NEAR_A_POWER_OF_TEN, _FEWEST_JOINED_APART = 0.1, math.log(1.5)


class Change(NamedTuple):
    """A recent split, or a recent count that changed by as much as one."""

    day: date
    factor: float
    words: str
    fields: dict[str, str]
    subdivides: bool = False
    """Rights may lapse, so a count from before them can be right."""


class Rise(NamedTuple):
    """The latest count that gave a line noticeably more shares."""

    day: date
    fact_id: str
    added: float
    total: float


@attrs.define
class ShareCounts(Detector):
    """A count that is near a recent split's ratio is judged against that split."""

    KINDS = (
        "wrong-shares",
        "wrong-float",
        "shares-undo-split",
        "shares-repeat-split",
        "shares-repeat-merger",
    )
    MANY_AT_ONCE = (
        "change their shares or float by a large factor. Unless all were reweighted, the file may be in "
        "another unit"
    )
    splits: dict[int, Change] = attrs.Factory(dict)
    counts: dict[int, Change] = attrs.Factory(dict)
    rises: dict[int, Rise] = attrs.Factory(dict)
    doubted: dict[int, str] = attrs.Factory(dict)
    """The id of the finding about each line's count or float, while that figure is in force."""

    def look(self, day: MarketDay) -> Iterator[Finding]:
        for applied in (*day.facts, *day.counts):
            fact, line = applied.fact, applied.line
            factor = applied.shares_after / applied.shares_before
            if factor > _SMALLEST_RISE and isinstance(fact, ShareChange):
                added = applied.shares_after - applied.shares_before
                self.rises[line] = Rise(day.date, fact.id, added, applied.shares_after)
            if 0.85 < factor < 1.18 and fact.ROUTINE and line not in self.doubted:
                # Nearly every count is too small a change to be a split's, and needs no more work.
                continue
            if fact.MOVES_PRICE:
                if apart(factor) > _SMALLEST_SPLIT:
                    split = self.splits[line] = Change(day.date, factor, named(fact), {}, fact.SUBDIVIDES)
                    yield from self._counted_early(day, line, split)
            elif isinstance(fact, Merger):
                yield from _acquirers_total(day, applied, fact)
                yield from self._issued_already(day, applied, fact)
            elif factor != 1:
                finding = _count(day, applied, factor, self.splits.get(line))
                yield from self._follow(day, line, factor, finding)
                if apart(factor) > _SMALLEST_SPLIT:
                    self.counts[line] = Change(day.date, factor, named(fact), cures.fields_of(fact))
            if not (fact.ROUTINE or fact.CHILD_FIELDS) and (factor := _change_of_float(day, applied)) != 1:
                yield from self._follow(day, line, factor, _float(day, applied, factor))

    def _follow(self, day: MarketDay, line: int, factor: float, finding: Finding | None) -> Iterator[Finding]:
        """A change that undoes a doubtful one ends that finding, and is none itself."""
        earlier = day.earlier.get(self.doubted.get(line, ""))
        if earlier and abs(earlier.log_ratio + math.log(factor)) < abs(earlier.log_ratio) / 3:
            del self.doubted[line]
            yield attrs.evolve(earlier.ended(day.eve), cause=f"{earlier.cause} It went back on {day.date}.")
            return
        if earlier and (finding or apart(factor) > _SMALLEST_SPLIT):
            del self.doubted[line]
            yield earlier.ended(day.eve)
        if finding:
            self.doubted[line] = finding.id
            yield finding

    def _issued_already(self, day: MarketDay, applied: Applied, fact: Merger) -> Iterator[Finding]:
        """Doubt a merger that issues shares which a recent count of its acquirer already includes."""
        if not (fact.acquirer and fact.new and fact.held) or fact.shares:
            return
        buyer, issued = day.market.find_line(fact.acquirer), applied.shares_before * fact.new / fact.held
        rise = self.rises.get(buyer)
        if rise is None or (day.date - rise.day).days > _AROUND_A_SPLIT:
            return
        factor = day.market.shares.item(buyer) / rise.total
        # A count later today may have put the total right again.
        if apart(rise.added, issued) < _SAME_ISSUE and (factor - 1) * rise.total > issued / 2:
            cause = (
                f"It gains {issued:,.0f} shares by {named(fact)}, but its count rose by {rise.added:,.0f} on "
                f"{rise.day}, by {rise.fact_id}. They look like the same shares, counted twice."
            )
            words, total = f"State its total after the merger as {rise.total:,.0f}", round(rise.total)
            cure = cures.correct_event(words, cures.fields_of(fact), "shares counted twice", shares=total)
            ids = fact.id, rise.fact_id
            finding = _finding(day, "shares-repeat-merger", buyer, ids, cause, [cure], factor, ids)
            self.doubted[buyer] = finding.id
            yield finding

    def _counted_early(self, day: MarketDay, line: int, split: Change) -> Iterator[Finding]:
        """Doubt a recent count that had today's split in it already."""
        count = self.counts.get(line)
        if count and (day.date - count.day).days <= _AROUND_A_SPLIT and _is_near(count.factor, split.factor):
            name, shares = count.fields["id"], int(count.fields["shares"])
            cause = (
                f"The count goes up to {shares:,} by {count.words}, and {split.words} of {day.date} "
                "multiplies it too, so it counts twice."
            )
            candidates, basis = [_corrected(count.fields, shares / split.factor)], (name, shares)
            found = _finding(day, "shares-repeat-split", line, basis, cause, candidates, split.factor, [name])
            if (earlier := day.earlier.get(self.doubted.get(line, ""))) and name in earlier.facts:
                yield earlier.reworded(found.kind, cause, candidates).with_exposure(*found.exposures)
            else:
                yield attrs.evolve(found, id=finding_id(count.day, found.security, basis))


def _finding(
    day: MarketDay, kind: str, line: int, basis: object, cause: str, candidates: list[Cure], factor: float,
    facts: Sequence[str],
) -> Finding:  # fmt: skip
    """The finding about a count or float that is `factor` times the likely one, until another replaces it."""
    exposure = day.exposure("float" if kind == "wrong-float" else "shares", line, factor, date.max)
    return day.finding(
        kind, line, basis, cause, candidates, exposure, facts=facts, log_ratio=math.log(factor)
    )


def _change_of_float(day: MarketDay, applied: Applied) -> float:
    """What today has multiplied a line's investable part by, if this fact states any of it, or else 1."""
    stated = (getattr(applied.fact, name, None) for name in ("free_float", "foreign_limit", "investability"))
    before, after = (max(each.item(applied.line), SMALLEST_FLOAT) for each in (day.floats_before, day.floats))
    return float(after / before) if any(each is not None for each in stated) else 1.0


def _is_near(factor: float, ratio: float) -> bool:
    return apart(factor, ratio) < min(apart(ratio) / 4, 0.1)


def _corrected(fields: dict[str, str], shares: float) -> Cure:
    return cures.set_figure(fields, "shares", shares, "wrong share count")


def _count(day: MarketDay, applied: Applied, factor: float, split: Change | None) -> Finding | None:
    fact, shares = applied.fact, int(applied.shares_after)
    days = (day.date - split.day).days if split else math.inf
    went = f"The count goes from {applied.shares_before:,.0f} to {shares:,} by {named(fact)}"
    fields, power = cures.fields_of(fact), power_of_ten(factor, _NEAR_A_POWER_OF_TEN)
    if split and split.subdivides and days <= _AFTER_A_SPLIT and _is_near(1 / factor, split.factor):
        kind, candidates = "shares-undo-split", [_corrected(fields, shares * split.factor)]
        cause = f"{went}, which undoes {split.words}: it looks like a share count from before it."
    elif split and days <= _AROUND_A_SPLIT and _is_near(factor, split.factor):
        kind, candidates = "shares-repeat-split", [_corrected(fields, shares / split.factor)]
        cause = f"{went}, and {split.words} of {split.day} multiplies it too, so it counts twice."
    elif apart(factor) > _LARGE_CHANGE:
        kind, candidates = "wrong-shares", [_corrected(fields, shares / power)] if power else []
        cause = (
            f"{went}, {factor:.3g} times as many, and no action explains it. It may be mistyped, in another "
            "unit, or another line's."
        )
    else:
        return None
    candidates += [cures.cancel(fact.id, "wrong share count"), cures.terms_form(fields, "wrong share count")]
    return _finding(day, kind, applied.line, (fact.id, shares), cause, candidates, factor, [fact.id])


def _float(day: MarketDay, applied: Applied, factor: float) -> Finding | None:
    if apart(factor) <= _LARGE_FLOAT_CHANGE:
        return None
    fact, line = applied.fact, applied.line
    before, after = day.floats_before.item(line), day.floats.item(line)
    cause = (
        f"Its investable part goes from {before:.2%} to {after:.2%} by {named(fact)}. It may be mistyped, "
        "or the part that is held closely."
    )
    candidates = [
        cures.cancel(fact.id, "wrong float"),
        cures.terms_form(cures.fields_of(fact), "wrong float"),
    ]
    return _finding(day, "wrong-float", line, (fact.id, after), cause, candidates, factor, [fact.id])


def _acquirers_total(day: MarketDay, applied: Applied, fact: Merger) -> Iterator[Finding]:
    """A stated total should leave the acquirer worth about as much as it and its targets were."""
    if not (fact.acquirer and fact.shares):
        return
    buyer = day.market.find_line(fact.acquirer)
    mergers = (each for each in day.facts if isinstance(each.fact, Merger))
    targets = [each.line for each in mergers if each.fact.counterparty == fact.acquirer]
    values = day.yesterday.price * day.yesterday.shares * day.rates
    price = day.opening.price.item(buyer) * day.rates.item(buyer)
    least, most = values.item(buyer) / price, (values.item(buyer) + values[targets].sum()) / price
    factor = fact.shares / min(max(fact.shares, least), most)
    if apart(factor) > _FEWEST_JOINED_APART and applied.line == targets[-1]:
        cause = (
            f"By {named(fact)} it has {fact.shares:,} shares, where its own and its target's come to about "
            f"{most:,.0f}."
        )
        cure = _corrected(cures.fields_of(fact), most)
        yield _finding(day, "wrong-shares", buyer, (fact.id, fact.shares), cause, [cure], factor, [fact.id])
