"""Who could hold a seat today: the eligible lines, gathered into lines or companies, and their ranks."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterable, Sequence
from datetime import date
from functools import cached_property

import numpy as np

from .. import index_days
from ..arrays import Flags, Floats, Numbers, where
from ..errors import CalculationError
from ..events.decisions import FULL_CAP, Evidence, Ranked
from ..facts import Fact
from ..messages import Message
from ..rulebook.groups import NO_GROUP
from .eligibility import Eligibility

SortKey = tuple[float, float, str]


class Units:
    """What competes for an index's seats on one day: lines, or whole companies.

    Units are numbered as the market numbers its lines, or its companies.
    """

    def __init__(self, eligibility: Eligibility) -> None:
        self.eligibility, self.view, rulebook = eligibility, eligibility.view, eligibility.rulebook
        market = self.market = self.view.market
        self.are_lines = rulebook.unit == "line"
        self.register = market.lines if self.are_lines else market.companies
        self.in_universe, self.eligible_line = eligibility.in_universe, eligibility.is_eligible
        self._are_supplied = rulebook.weighting.is_supplied
        self.line_group = np.zeros(len(market), np.intp) if self._are_supplied else eligibility.group
        # Caps and not rankings, which point back here: a cycle would keep each day's columns alive.
        self._caps_by_close: dict[date | None, Floats] = {}
        self.rankings: list[tuple[date | None, Numbers]] = []
        """Each ranking made so far: its close, and the units in it."""

    @cached_property
    def group(self) -> Numbers:
        """Each unit's group if it is eligible, else NO_GROUP."""
        group, lines = np.full(len(self.register), NO_GROUP), self.eligible_line.nonzero()[0]
        group[self.of_lines(lines)] = self.line_group[lines]
        return group

    def __len__(self) -> int:
        return len(self.register)

    def is_barred(self, line: int) -> bool:
        """Whether a line is in the index's universe and groups, and yet is not eligible."""
        in_scope = self.in_universe[line] and self.line_group[line] != NO_GROUP and not self._are_supplied
        return bool(in_scope and not self.eligible_line[line])

    def name(self, unit: int) -> str:
        """A unit's id."""
        return self.register.ids[unit]

    def of_line(self, line: int) -> int:
        """The unit that a line belongs to."""
        return line if self.are_lines else int(self.market.company[line])

    def of_lines(self, lines: Numbers) -> Numbers:
        """The unit of each of some lines."""
        return lines if self.are_lines else self.market.company[lines]

    def named(self, security: str, fact: Fact) -> int:
        """The unit of a security that a fact names. It raises if there is no such security."""
        return self.of_line(self.market.line_of(security, fact))

    def lines(self, unit: int) -> list[int]:
        """A unit's lines in id order, whether or not they are eligible."""
        if self.are_lines:
            return [unit]
        return sorted(where(self.market.company == unit), key=self.market.lines.ids.__getitem__)

    def in_id_order(self, flags: Flags) -> list[int]:
        """The flagged units, sorted by id."""
        return sorted(where(flags), key=self.name)

    def with_eligible_line(self, flags: Flags) -> Flags:
        """The units that have an eligible line among these."""
        flags = flags & self.eligible_line
        if self.are_lines:
            return flags
        units = np.zeros(len(self), np.bool_)
        units[self.market.company[flags]] = True
        return units

    @cached_property
    def suspended(self) -> Flags:
        """The units that have a suspended line among their eligible ones."""
        return self.with_eligible_line(self.market.suspended)

    @cached_property
    def emerging(self) -> Flags:
        """The units that have an eligible line in an emerging market."""
        market, table = self.market, self.view.parent.countries(self.market).emerging
        by_country = np.array([code in table for code in market.countries.ids], dtype=np.bool_)
        return self.with_eligible_line(by_country[market.country])

    def caps_from(self, line_caps: Floats) -> Floats:
        """Each unit's full cap: for a company, the sum over its eligible lines."""
        if self.are_lines:
            return line_caps
        market = self.market
        lines = market.lines.in_id_order(self.eligible_line)
        sums = np.bincount(market.company[lines], weights=line_caps[lines], minlength=len(self))
        return sums.astype(np.float64, copy=False)

    def ranking(self, close: date | None = None) -> Ranking:
        """Rank by full caps at a recent close, or as they are now, or else by the measure in `rank_by`."""
        selection, measured = self.eligibility.rulebook.selection, self.eligibility.measured
        if selection.rank_by and measured is not None:
            caps, values = np.nan_to_num(measured.values[FULL_CAP]), measured.values[selection.rank_by]
            return Ranking(
                self, caps, measured.close, selection.rank_by, values, ascending=selection.ascending
            )
        if close not in self._caps_by_close:
            self._caps_by_close[close] = self.caps_from(self.view.parent.caps_at(self.market, close))
        return Ranking(self, self._caps_by_close[close], close)

    def ranking_days_before(self, days: int) -> Ranking:
        """The ranking at the close this many index days ago, or at the open for 0."""
        return self.ranking(index_days.shift(self.view.today.day, -days) if days else None)


class Ranking:
    """Units in order of one measure, which is the full cap unless another is given.

    Ties go to the larger full cap, and then to the lower id.
    """

    def __init__(
        self,
        units: Units,
        caps: Floats,
        at: date | None,
        measure: str = FULL_CAP,
        values: Floats | None = None,
        *,
        ascending: bool = False,
    ) -> None:
        self.units, self.caps, self.at, self.measure = units, caps, at, measure
        self.values = caps if values is None else values
        self._sign = 1.0 if ascending else -1.0
        self.left_out: Flags | None = None
        """Units that a review passes over, although they are eligible."""
        self.gone: list[tuple[int, SortKey]] = []
        """The group and the key of each unit that keeps its place although it is no longer ranked."""

    def key(self, unit: int) -> SortKey:
        """What places a unit: the lower key ranks ahead."""
        return self._sign * self.values.item(unit), -self.caps.item(unit), self.units.name(unit)

    def within(self, rank: int, order: list[int]) -> list[int]:
        """The units of one group's order that have this rank or better, counting those that have gone."""
        group = self.units.group[order[0]] if order else NO_GROUP
        if not (gone := sorted(key for its_group, key in self.gone if its_group == group)):
            return order[:rank]
        return [
            unit for place, unit in enumerate(order[:rank], 1) if place + bisect(gone, self.key(unit)) <= rank
        ]

    def order(self, flags: Flags) -> list[int]:
        """The flagged units, best first. It stops the index if any of them has an unknown value."""
        units, market, chosen = self.units, self.units.market, flags.nonzero()[0]
        caps, keys = self.caps[chosen], self._sign * self.values[chosen]
        units.rankings.append((self.at, chosen))
        for line, fault in units.view.parent.faults(market).items():
            if units.eligible_line[line] and flags[units.of_line(line)]:
                raise CalculationError(Message(*fault))
        if np.isnan(caps).any():
            # Leaving it out would give a wrong membership that looks right.
            unit = min(chosen[np.isnan(caps)].tolist(), key=units.name)
            line = next(n for n in units.lines(unit) if np.isnan(market.rates_into("USD")[n]))
            raise market.missing_rate(line, "USD", units.view.today.day)
        order = np.argsort(keys)
        if (np.diff(keys[order]) == 0).any():
            order = np.lexsort((self.units.register.rank[chosen], -caps, keys))
        ordered: list[int] = chosen[order].tolist()
        return ordered

    def evidence(self, summary: str, order: Sequence[int], places: Iterable[int]) -> Evidence:
        """Evidence that shows the units at some places of `order`, counted from 0."""
        shown = sorted({place for place in places if 0 <= place < len(order)})
        ranks = (Ranked(self.units.name(order[p]), p + 1, self.values.item(order[p])) for p in shown)
        return Evidence(summary=summary, ranked_at=self.at, ranks=tuple(ranks), measure=self.measure)

    def around(self, summary: str, order: list[int], *units: int) -> Evidence:
        """Evidence that shows these units beside their neighbours in `order`."""
        places = [order.index(unit) + step for unit in units for step in (-1, 0, 1)]
        return self.evidence(summary, order, places)
