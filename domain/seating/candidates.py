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
from ..events.decisions import Evidence, Ranked
from ..market.parent_series import universe_bits
from ..market.trading_day import MarketView
from ..rulebook.groups import NO_GROUP
from ..rulebook.model import Rulebook


class Units:
    """Units are numbered as the market numbers its lines, or its companies."""

    def __init__(
        self, rulebook: Rulebook, view: MarketView, line_group: Numbers, excluded: Sequence[int]
    ) -> None:
        self.view, self.line_group = view, line_group
        market, parent = view.market, view.parent
        self.are_lines = rulebook.unit == "line"
        self.register = market.lines if self.are_lines else market.companies
        self.in_universe: Flags = (parent.universes & universe_bits([rulebook.universe])) != 0
        self._are_supplied = rulebook.weighting.is_supplied
        if self._are_supplied:
            self.line_group = np.zeros(len(market), np.intp)
            eligible = np.ones(len(market), np.bool_)
            eligible[list(market.ended_by)] = False
        else:
            eligible = self.in_universe & parent.passes_float & parent.liquid & (line_group != NO_GROUP)
        self.need_investability = not rulebook.weighting.is_by_cap
        if self.need_investability:
            eligible &= parent.investability > 0
        eligible &= market.price == market.price
        if excluded:
            eligible[list(excluded)] = False
        self.eligible_line: Flags = eligible
        self.rankings: list[tuple[date | None, Numbers]] = []
        """Each ranking made so far: its close, and the units in it."""

    @cached_property
    def group(self) -> Numbers:
        """Each unit's group if it is eligible, else NO_GROUP."""
        group, lines = np.full(len(self.register), NO_GROUP), self.eligible_line.nonzero()[0]
        group[lines if self.are_lines else self.view.market.company[lines]] = self.line_group[lines]
        return group

    def __len__(self) -> int:
        return len(self.register)

    def is_barred(self, line: int) -> bool:
        """Whether a line is in the index's universe and groups, and yet is not eligible."""
        in_scope = self.in_universe[line] and self.line_group[line] != NO_GROUP and not self._are_supplied
        return bool(in_scope and not self.eligible_line[line])

    def name(self, unit: int) -> str:
        return self.register.ids[unit]

    def of_line(self, line: int) -> int:
        return line if self.are_lines else int(self.view.market.company[line])

    def of_lines(self, lines: Numbers) -> Numbers:
        return lines if self.are_lines else self.view.market.company[lines]

    def lines(self, unit: int) -> list[int]:
        """In id order, eligible or not."""
        market = self.view.market
        return (
            [unit]
            if self.are_lines
            else sorted(where(market.company == unit), key=market.lines.ids.__getitem__)
        )

    def in_id_order(self, flags: Flags) -> list[int]:
        return sorted(where(flags), key=self.name)

    def with_eligible_line(self, flags: Flags) -> Flags:
        """The units that have an eligible line among these."""
        flags = flags & self.eligible_line
        if self.are_lines:
            return flags
        units = np.zeros(len(self), np.bool_)
        units[self.view.market.company[flags]] = True
        return units

    @cached_property
    def suspended(self) -> Flags:
        return self.with_eligible_line(self.view.market.suspended)

    @cached_property
    def emerging(self) -> Flags:
        market, table = self.view.market, self.view.parent.countries(self.view.market).emerging
        by_country = np.array([code in table for code in market.countries.ids], dtype=np.bool_)
        return self.with_eligible_line(by_country[market.country])

    @cached_property
    def _caps_by_close(self) -> dict[date | None, Floats]:
        # Caps and not rankings, which point back here: a cycle would keep each day's columns alive.
        return {}

    def caps_from(self, line_caps: Floats) -> Floats:
        """Each unit's full cap: for a company, the sum over its eligible lines."""
        if self.are_lines:
            return line_caps
        market = self.view.market
        lines = market.lines.in_id_order(self.eligible_line)
        sums = np.bincount(market.company[lines], weights=line_caps[lines], minlength=len(self))
        return sums.astype(np.float64, copy=False)

    def ranking(self, close: date | None = None) -> Ranking:
        """By full caps at a recent close, or else as they stand now."""
        if close not in self._caps_by_close:
            self._caps_by_close[close] = self.caps_from(self.view.parent.caps_at(self.view.market, close))
        return Ranking(self, self._caps_by_close[close], close)

    def ranking_days_before(self, days: int) -> Ranking:
        return self.ranking(index_days.shift(self.view.today.day, -days) if days else None)


class Ranking:
    """Units by full cap, largest first. Equal caps rank by id."""

    def __init__(self, units: Units, caps: Floats, at: date | None) -> None:
        self.units, self.caps, self.at = units, caps, at
        self.left_out: Flags | None = None
        """Units that a review passes over, although they are eligible."""
        self.gone: list[tuple[int, float, str]] = []
        """The group, cap and name of each unit that keeps its place although it is no longer ranked."""

    def within(self, rank: int, order: list[int]) -> list[int]:
        """Those of one group's order that have this rank or better, counting those that have gone."""
        group = self.units.group[order[0]] if order else NO_GROUP
        if not (gone := sorted((-cap, name) for its_group, cap, name in self.gone if its_group == group)):
            return order[:rank]
        return [
            unit
            for place, unit in enumerate(order[:rank], 1)
            if place + bisect(gone, (-self.caps.item(unit), self.units.name(unit))) <= rank
        ]

    def order(self, flags: Flags) -> list[int]:
        chosen = flags.nonzero()[0]
        caps = self.caps[chosen]
        self.units.rankings.append((self.at, chosen))
        for line, fault in self.units.view.parent.faults(self.units.view.market).items():
            if self.units.eligible_line[line] and flags[self.units.of_line(line)]:
                raise CalculationError(fault)
        if np.isnan(caps).any():
            # Leaving it out would give a wrong membership that looks right.
            view = self.units.view
            unit = min(chosen[np.isnan(caps)].tolist(), key=self.units.name)
            line = next(n for n in self.units.lines(unit) if np.isnan(view.market.rates_into("USD")[n]))
            raise view.market.missing_rate(line, "USD", view.today.day)
        order = np.argsort(-caps)
        if (np.diff(caps[order]) == 0).any():
            order = np.lexsort((self.units.register.rank[chosen], -caps))
        ordered: list[int] = chosen[order].tolist()
        return ordered

    def evidence(self, summary: str, order: Sequence[int], places: Iterable[int]) -> Evidence:
        """`places` are the positions in `order`, from 0, that the decision rested on."""
        shown = sorted({place for place in places if 0 <= place < len(order)})
        ranks = (Ranked(self.units.name(order[p]), p + 1, self.caps.item(order[p])) for p in shown)
        return Evidence(summary=summary, ranked_at=self.at, ranks=tuple(ranks))
