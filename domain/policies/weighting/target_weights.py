"""Equal, proportional and supplied weights. Between weightings, all three hold what an investor would."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from groundrules.domain.arrays import Floats, Numbers, total
from groundrules.domain.rulebook.groups import NO_GROUP
from .limits import capping_factors
from .weighing import WEIGHTINGS, Weighing

_Targets = Callable[[Weighing, int, Numbers], Floats]
"""For a scope's lines in id order: figures to which the weights of their units are to be in proportion."""


@WEIGHTINGS.add("equal", optional=("clause", "recap_notice_days", "rights"))
def _equal(weighing: Weighing) -> Floats:
    return _factors(weighing, _same_for_each_unit)


@WEIGHTINGS.add("proportional", ("by",), ("clause", "recap_notice_days", "rights"))
def _proportional(weighing: Weighing) -> Floats:
    return _factors(weighing, _product_of_measures)


@WEIGHTINGS.add("supplied", optional=("clause", "rights"))
def _supplied(weighing: Weighing) -> Floats:
    return _factors(weighing, _as_supplied if weighing.supplied else _same_for_each_unit)


def _same_for_each_unit(_: Weighing, __: int, lines: Numbers) -> Floats:
    return np.ones(len(lines))


def _product_of_measures(weighing: Weighing, scope: int, lines: Numbers) -> Floats:
    units, product = weighing.seating.units, np.ones(len(lines))
    assert units.eligibility.measured is not None
    for measure in weighing.seating.rulebook.weighting.by:
        if measure == "full_cap":
            product *= weighing.prices(scope, lines, weighing.currency) * units.view.parent.shares[lines]
        elif measure == "investable_cap":
            product *= weighing.investable_caps(scope, lines, weighing.currency)
        else:
            product *= units.eligibility.measured.values[measure][lines]
    return product


def _as_supplied(weighing: Weighing, _: int, lines: Numbers) -> Floats:
    return np.array([weighing.supplied[line] for line in lines.tolist()])


def _weighted_afresh(weighing: Weighing, scope: int, lines: Numbers, caps: Floats, targets: Floats) -> Floats:
    """The factors that give each unit its target, within any limits. Its lines share that by cap."""
    units = weighing.seating.units.of_lines(lines)
    factors: Floats = targets / np.bincount(units, weights=caps)[units]
    if policy := weighing.seating.rulebook.capping:
        uncapped = dict(zip(units.tolist(), targets.tolist(), strict=True))
        capping = capping_factors(weighing, policy, scope, uncapped)
        factors *= [capping[unit] for unit in units.tolist()]
    largest: float = factors.max()
    return factors / largest


def _factors(weighing: Weighing, targets: _Targets) -> Floats:
    """Weight afresh the scopes that are due. In the others, keep the holdings and fit any entrants in."""
    units, held = weighing.seating.units, weighing.line_groups != NO_GROUP
    factors = _InvestorHoldings(weighing).factors()
    if weighing.given:
        for line in held.nonzero()[0].tolist():
            scope = weighing.scope_of(weighing.line_groups.item(line))
            factors[line] = weighing.given.get(units.of_line(line), float(scope not in weighing.afresh))
    lacking = weighing.line_groups[held & (factors == 0)].tolist()
    for scope in sorted({*weighing.afresh, *map(weighing.scope_of, lacking)}):
        if not len(lines := weighing.lines_in(scope)):
            continue
        caps = weighing.investable_caps(scope, lines, weighing.currency)
        if scope in weighing.afresh or not factors[lines].any():
            factors[lines] = _weighted_afresh(weighing, scope, lines, caps, targets(weighing, scope, lines))
        else:
            factors[lines] = _with_entrants(units.of_lines(lines), caps, factors[lines])
    return np.where(held, factors, 1.0)


def _with_entrants(units: Numbers, caps: Floats, factors: Floats) -> Floats:
    """An entering unit comes in at the mean value. A further line takes its unit's ratio of value to cap."""
    values = np.bincount(units, weights=caps * factors).astype(np.float64)
    mean = total(values) / np.count_nonzero(values)
    is_holder = values[units] > 0
    counted = np.bincount(units, weights=np.where(is_holder & (factors == 0), 0, caps))
    return np.where(factors > 0, factors, np.where(is_holder, values[units], mean) / counted[units])


class _InvestorHoldings:
    """What an investor who held yesterday's index shares would hold after today's facts.

    Where groups are weighted apart, shares that a fact gives to one group's index stay in that one.
    """

    def __init__(self, weighing: Weighing) -> None:
        self._weighing, self._view = weighing, weighing.seating.units.view
        self._now: dict[int, dict[int, float]] = {}
        """The index shares of each line that a fact changed, by scope."""
        self._after: dict[tuple[int, str], dict[int, float]] = {}
        subscribes = weighing.seating.rulebook.weighting.rights == "subscribe"
        for cause, line, ratio, into, _, subscribed in self._view.today.holding_changes:
            ratio = subscribed if subscribes and subscribed else ratio
            gained = {scope: count * ratio for scope, count in self._holdings(line).items()}
            if into is not None:
                line, held = into, self._holdings(into)
                gained = held | {scope: held.get(scope, 0.0) + count for scope, count in gained.items()}
            self._now[line] = self._after[line, cause] = gained
            weighing.causes[line] = cause

    def _holdings(self, line: int) -> dict[int, float]:
        if line in self._now:
            return self._now[line]
        group = self._weighing.line_groups_before.item(line)
        return {} if group == NO_GROUP else {self._weighing.scope_of(group): self._yesterday(line)[0]}

    def _yesterday(self, line: int) -> tuple[float, float]:
        """A line's index shares and its investable shares, at the previous close."""
        changes = self._view.notes
        investable: float = changes.previous_shares.item(line) * changes.previous_investability.item(line)
        return investable * float(self._weighing.factors_before.item(line)), investable

    def factors(self) -> Floats:
        """The factors that give those index shares today: 0 for a line with none in today's scope."""
        weighing, (market, _, parent, changes) = self._weighing, self._view
        before, today = weighing.line_groups_before, weighing.line_groups
        same_scope = before == today if weighing.seating.rulebook.publish == "groups" else before != NO_GROUP
        factors = np.where(same_scope, weighing.factors_before, 0.0)
        latest: dict[int, tuple[float, float]] = {}
        """Each stepped line's index shares and investable shares."""
        for place, (line, _, _, cause, _, shares, investability) in enumerate(changes.steps):
            if before.item(line) == NO_GROUP or not investability:
                continue
            old = latest.get(line) or self._yesterday(line)
            after = self._after.get((line, cause))
            count = after[weighing.scope_of(before.item(line))] if after else old[0]
            latest[line] = count, shares * investability
            if latest[line] != old:
                weighing.step_factors[place] = count / (shares * investability)
                factors[line] = weighing.step_factors[place] * same_scope.item(line)
        investable = parent.shares * parent.index_investability(market) if self._now else factors
        for line, holdings in self._now.items():
            if today.item(line) != NO_GROUP:
                count = holdings.get(weighing.scope_of(today.item(line)), 0.0)
                if not same_scope[line] or (count, investable.item(line)) != latest.get(line):
                    factors[line] = count / investable.item(line)
        return factors
