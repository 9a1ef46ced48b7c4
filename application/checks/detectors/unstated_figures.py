"""Finds free floats and withholding rates that were left out, while others are stated."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from datetime import date

import attrs
import numpy as np

from groundrules.domain.arrays import where
from ..evidence import cures
from ..evidence.market_day import Detector, EntrantDetector, MarketDay
from ..findings import Exposure, Finding, finding_id

_STATED_PART = 0.25
"""A blank float is a finding once over this part of the lines state one. Fewer are taken for exceptions."""
_LIKELY_TAX = 0.3
"""The rate by which a missing one is weighed. It is that of the United States, and near the usual highest."""


@attrs.define
class BlankFloats(EntrantDetector):
    """A line with no free float counts in full, which is seldom meant where other lines state theirs."""

    KINDS = ("blank-float",)
    MANY_AT_ONCE = "have no free float, though others state theirs, and so count in full"
    blank: dict[int, str] = attrs.Factory(dict)
    """The id of the finding about each line whose float is still blank."""

    def look(self, day: MarketDay) -> Iterator[Finding]:
        for line in [line for line in self.blank if day.states_float[line]] if day.facts else ():
            if earlier := day.earlier.get(self.blank.pop(line)):
                yield earlier.ended(day.eve)
        if (new := self.entrants(day)) is None:
            return
        listed = day.opening.investable > 0
        stated = day.floats[day.states_float & listed]
        if len(stated) <= np.count_nonzero(listed) * _STATED_PART:
            return
        usual = float(stated.mean())
        for line in where(new & ~day.states_float):
            name = day.name(line)
            cause = (
                f"It has no free float, so it counts in full. {len(stated):,} other lines state theirs, "
                f"which average {usual:.0%}. If all its shares do trade freely, state 100%."
            )
            cure = cures.correct_security(f"State the float of {name}", name, "blank float", free_float=None)
            exposure = day.exposure("float", line, 1 / usual, date.max)
            finding = day.finding("blank-float", line, "blank float", cause, [cure], exposure)
            self.blank[line] = finding.id
            yield finding


@attrs.define
class Untaxed:
    """The dividends of one country that have gone untaxed for want of a rate."""

    finding: str
    errors: dict[str, float] = attrs.Factory(dict)
    """For each line, the tax that would have been taken so far, as a part of its price."""
    last_weighed: float = 0.0
    """The sum of those errors when they were last all put into one exposure."""


@attrs.define
class MissingWithholding(Detector):
    """Once any withholding rate is on record, a country without one would be taxed at zero."""

    KINDS = ("missing-withholding",)
    untaxed: dict[str, Untaxed] = attrs.Factory(dict)

    def look(self, day: MarketDay) -> Iterator[Finding]:
        if not (day.dividends and day.market.withholding):
            return
        by_country: dict[str, dict[str, float]] = defaultdict(dict)
        for paid in day.dividends:
            country = day.market.country_of(paid.line)
            if country not in day.market.withholding and paid.before > 0:
                errors, name = by_country[country], day.name(paid.line)
                errors[name] = errors.get(name, 0) + (1 - paid.after / paid.before) * _LIKELY_TAX
        for country, errors in sorted(by_country.items()):
            yield self._finding(day, country, errors)

    def _finding(self, day: MarketDay, country: str, today: dict[str, float]) -> Finding:
        """One finding for each country, whose impact grows with each dividend."""
        known = self.untaxed.setdefault(country, Untaxed(finding_id(day.date, country, "no withholding")))
        for name, error in today.items():
            known.errors[name] = known.errors.get(name, 0) + error
        errors = {name: known.errors[name] for name in today}
        # Small dividends add up. Weighing them all only when their sum has doubled keeps the finding small.
        if (total := math.fsum(known.errors.values())) >= 2 * known.last_weighed:
            errors, known.last_weighed = dict(known.errors), total
        exposure = Exposure(day.date, "income", errors, date.max)
        if earlier := day.earlier.get(known.finding):
            return earlier.ended(day.eve).with_exposure(exposure)
        cause = (
            f"{min(today)} pays a dividend, and no withholding rate is on record for {country}, though other "
            "countries have one. The net return would take no tax. If none is due, state a rate of zero."
        )
        row = {"country": country, "withholding": None}
        cure = cures.record_rows(f"Record the withholding rate of {country}", [row])
        kind = "missing-withholding"
        return Finding(known.finding, day.date, country, kind, cause, (cure,), (exposure,), about="country")
