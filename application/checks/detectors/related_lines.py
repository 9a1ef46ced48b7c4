"""Finds lines that count the same shares twice: a company's classes, or an interim line beside its rights."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from functools import lru_cache
from itertools import compress
from typing import NamedTuple

import attrs
import numpy as np

from groundrules.domain.arrays import Flags, Floats, where
from groundrules.domain.facts import Addition, Rights, SpinOff
from groundrules.domain.wording import listed
from ..evidence import cures
from ..evidence.market_day import Detector, EntrantDetector, MarketDay, named
from ..evidence.split_ratios import apart
from ..findings import Exposure, Finding

# These are judgements, not measurements.
_SAME_COUNT, _SAME_VALUE = 0.001, 0.01
"""Classes trade apart by a little, so a count that is one cap over two prices agrees only in the value."""
_ROUND_COUNT = 100_000
_MOVE_TOGETHER = 0.015
_AROUND_AN_ISSUE = timedelta(days=30)
_NOT_IN_A_WORD = re.compile(r"\W+")
_WORDS_OF_A_CLASS = frozenset((
    "a", "b", "c", "class", "cl", "series", "common", "ordinary", "capital", "non", "voting", "nonvoting",
    "stock", "share", "shares", "new",
))  # fmt: skip


@attrs.define
class ShareClasses(EntrantDetector):
    """Vendors often give each class of a company the whole company's count, or its whole cap."""

    KINDS = ("company-count",)
    look_alikes: list[list[int]] = attrs.Factory(list)
    """Lines that agree only in name or value. The next close must show that they move as one."""
    doubted: dict[int, str] = attrs.Factory(dict)
    """The id of the finding about each line's count."""
    handed_out: set[int] = attrs.Factory(set)
    """Spun-off lines with the count that holders received. A new class given one for one has its parent's."""

    def look(self, day: MarketDay) -> Iterator[Finding]:
        for applied in day.facts:
            if isinstance(fact := applied.fact, SpinOff):
                child = day.market.find_line(fact.child)
                received = applied.shares_before * fact.new / fact.held
                if apart(day.market.shares.item(child), received) < _SAME_COUNT:
                    self.handed_out.add(child)
        for applied in (*day.counts, *day.facts) if self.doubted else ():
            change = apart(applied.shares_after, applied.shares_before)
            is_restated = change > _SAME_VALUE and not applied.fact.MOVES_PRICE
            if is_restated and (earlier := day.earlier.get(self.doubted.pop(applied.line, ""))):
                yield earlier.ended(day.eve)
        for lines in [lines for lines in self.look_alikes if day.closed[lines].all()]:
            self.look_alikes.remove(lines)
            if np.ptp(day.moves[lines]) < _MOVE_TOGETHER and day.moves[lines].any():
                yield self._finding(day, lines)
        if (new := self.entrants(day)) is None:
            return
        compared = self.judged & (day.opening.investable > 0)
        compared[list(self.handed_out)] = False
        for lines in _of_one_size(day, compared, new):
            is_one_company = np.ptp(day.market.company[lines]) == 0
            if is_one_company and np.ptp(np.log(day.market.shares[lines])) < _SAME_COUNT:
                yield self._finding(day, lines)
            else:
                self.look_alikes.append(lines)

    def _finding(self, day: MarketDay, lines: list[int]) -> Finding:
        names, counts = [day.name(line) for line in lines], [int(day.market.shares.item(n)) for n in lines]
        same = f"count, {counts[0]:,}" if apart(max(counts), min(counts)) < _SAME_COUNT else "value"
        cause = (
            f"{listed(names, 4)} look like classes of one company, and have the same {same}. Each may carry "
            "the whole company's, so that it counts more than once. Look up each class's own count."
        )
        rows = [{"security": name, "shares": None} for name in names]
        cure = cures.record_rows(
            f"Correct the counts of {listed(names, 4)}", rows, "count of the whole company"
        )
        exposure = Exposure(day.date, "shares", dict.fromkeys(names, float(len(names))), date.max)
        finding = day.finding("company-count", lines[0], ("classes", names, counts), cause, [cure], exposure)
        self.doubted.update(dict.fromkeys(lines, finding.id))
        return finding


def _of_one_size(day: MarketDay, listed_lines: Flags, new: Flags) -> Iterator[list[int]]:
    """Sets of lines of one company or one name, with a new line among them, that agree in count or value."""
    market = day.market
    counts, values = market.shares, market.shares * market.price * day.rates
    companies, has_classes = market.company.tolist(), (np.bincount(market.company) > 1).tolist()
    kin: dict[int | str, list[int]] = defaultdict(list)
    # Reading names is slow, so only the lines that are as large as a new one are looked at.
    is_near = _is_near_any(counts, new, _SAME_COUNT) | _is_near_any(values, new, _SAME_VALUE)
    for line in where(listed_lines & is_near):
        if has_classes[companies[line]]:
            kin[companies[line]].append(line)
        elif (row := day.securities.get(market.lines.ids[line])) and row.name and (stem := _stem(row.name)):
            kin[stem].append(line)
    for lines in kin.values():
        # Very round counts are estimates or examples, and agree by chance.
        if len(lines) > 1 and (lines := [n for n in lines if counts[n] != float(f"{counts[n]:.2g}")]):
            first = max(lines, key=lambda line: (values.item(line), day.name(line)))
            is_alike = abs(counts[lines] / counts[first] - 1) < _SAME_COUNT
            is_alike |= abs(values[lines] / values[first] - 1) < _SAME_VALUE
            if len(alike := list(compress(lines, is_alike))) > 1 and new[alike].any():
                yield sorted(alike, key=day.name)


def _is_near_any(figures: Floats, among: Flags, tolerance: float) -> Flags:
    """Which figures are within a tolerance of one of those that `among` marks."""
    marked = np.sort(figures[among])
    first, after = (marked.searchsorted(figures * (1 + sign * tolerance)) for sign in (-1, 1))
    is_near: Flags = after > first
    return is_near


@lru_cache(maxsize=50_000)
def _stem(name: str) -> str:
    """A security's name without the words that tell a company's classes apart."""
    words = _NOT_IN_A_WORD.sub(" ", name.casefold()).split()
    return " ".join(word for word in words if word not in _WORDS_OF_A_CLASS)


class Issue(NamedTuple):
    """The new shares of a recent rights issue, or the shares of a line that has lately joined."""

    day: date
    line: int
    shares: float
    fact: str
    words: str
    held: float = 0.0
    """For an issue, the shares before it. Each carries one right."""


@attrs.define
class InterimLines(Detector):
    """A rights issue adds its new shares on the ex-date, so a line for them or their rights repeats them."""

    KINDS = ("duplicate",)
    issues: list[Issue] = attrs.Factory(list)
    entrants: list[Issue] = attrs.Factory(list)

    def look(self, day: MarketDay) -> Iterator[Finding]:
        for applied in day.facts:
            fact, line = applied.fact, applied.line
            if isinstance(fact, Rights) and applied.shares_after > applied.shares_before:
                issued = applied.shares_after - applied.shares_before
                self.issues.append(Issue(day.date, line, issued, fact.id, named(fact), applied.shares_before))
            elif isinstance(fact, Addition):
                self.entrants.append(Issue(day.date, line, applied.shares_after, fact.id, named(fact)))
        if not (self.issues or self.entrants):
            return
        # A line that is in its universes from the start joins them with its first close.
        first = day.closed & (day.habits.closes == 0) & (day.opening.investable > 0)
        added = {entrant.line for entrant in self.entrants}
        self.entrants += [
            Issue(day.date, n, day.market.shares.item(n), "", "") for n in where(first) if n not in added
        ]
        for issue in self.issues:
            for entrant in self.entrants:
                if day.date in (issue.day, entrant.day) and _is_interim(day, issue, entrant):
                    yield _interim(day, issue, entrant)
        for recent in (self.issues, self.entrants):
            recent[:] = [each for each in recent if day.date - each.day < _AROUND_AN_ISSUE]


def _is_interim(day: MarketDay, issue: Issue, entrant: Issue) -> bool:
    """Whether a new line has the issue's new shares or its rights, and belongs to the issuer."""
    company, name = day.market.company, day.name(entrant.line)
    is_kin = company[entrant.line] == company[issue.line] or name.startswith(day.name(issue.line))
    has_new_shares = apart(entrant.shares, issue.shares) < _SAME_COUNT
    has_rights = apart(entrant.shares, issue.held) < _SAME_COUNT
    is_exact = abs(entrant.shares - issue.shares) <= 1 and bool(entrant.shares % _ROUND_COUNT)
    return entrant.line != issue.line and (is_exact or (bool(is_kin) and (has_new_shares or has_rights)))


def _interim(day: MarketDay, issue: Issue, entrant: Issue) -> Finding:
    name, issuer = day.name(entrant.line), day.name(issue.line)
    cause = (
        f"It joins with {entrant.shares:,.0f} shares, and looks like the interim line of {issue.words} of "
        f"{issuer}. That issue has added the new shares to {issuer} already, so they count twice."
    )
    words, reason = f"Keep {name} out of every universe", "an interim line"
    candidates = [cures.correct_security(words, name, reason, universes=())]
    if entrant.fact:
        candidates.insert(0, cures.cancel(entrant.fact, reason, words))
    exposure = day.exposure("value", entrant.line, 1e6, date.max)
    return day.finding("duplicate", entrant.line, ("interim", issue.fact), cause, candidates, exposure)
