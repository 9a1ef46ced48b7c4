"""Measuring every line at a review's ranking close, against a rulebook's screens, ranking and weights."""

from __future__ import annotations

from datetime import date
from typing import NamedTuple

import attrs
import numpy as np

from ..arrays import Flags, Floats, Numbers, padded, where
from ..errors import CalculationError
from ..events.decisions import FULL_CAP
from ..exact_arithmetic import at_least_signed
from ..market.fields import Field
from ..market.reference_prices import NO_RATE
from ..market.trading_day import MarketView
from ..rulebook import measures
from ..rulebook.model import Rulebook, ScreenRule

PASSED, UNMEASURED = -1, -2
YIELD_WINDOW_DAYS = 365
"""In calendar days, as the methodology defines `dividend_yield`."""


class Requirement(NamedTuple):
    """What a line needs of one measure: to pass a screen, or to have a value to be ranked or weighted by."""

    measure: str
    clause: str
    screen: ScreenRule | None = None
    is_for_weights: bool = False


def requirements_of(rulebook: Rulebook) -> list[Requirement]:
    """All that a rulebook asks of a line's measures, in the order in which they are tested."""
    selection, weighting = rulebook.selection, rulebook.weighting
    needs = [Requirement(s.field, s.clause or f"screen-{s.field}", s) for s in rulebook.screens]
    if selection.rank_by:
        needs.append(Requirement(selection.rank_by, selection.clause))
    by = (measure for measure in weighting.by if measure not in measures.CAPS)
    return needs + [Requirement(measure, weighting.clause, is_for_weights=True) for measure in by]


class Failure(NamedTuple):
    """The value with which a line failed, or None if it had none."""

    value: float | str | None
    was_constituent: bool
    fact: str | None
    """The id of the fact that stated it, if it is a field's."""


@attrs.define
class Measurement:
    """The results of one close, which stand from a review until the next. Columns are by line."""

    close: date
    cause: str
    """The launch, review or amendment that it was taken for."""
    in_force_from: date
    failed: Numbers
    """The place of the first requirement that the line failed, or PASSED, or UNMEASURED."""
    failures: dict[int, Failure]
    values: dict[str, Floats]
    """Those that ranks and weights need, by measure."""
    mostly_missing: list[str] = attrs.Factory(list)
    """The measures that most lines lacked."""

    def grow(self, size: int) -> None:
        """Make room for lines that have come on record since. None of them was measured."""
        if len(self.failed) < size:
            self.failed = padded(self.failed, size, UNMEASURED)
            self.values = {name: padded(values, size, np.nan) for name, values in self.values.items()}

    def inherit(self, child: int, source: int) -> None:
        """Give a spun-off child the results of the line that it came from."""
        self.failed[child] = self.failed[source]
        if source in self.failures:
            self.failures[child] = self.failures[source]
        for values in self.values.values():
            values[child] = values[source]


class Reading(NamedTuple):
    """One requirement at one close: which lines have a value of its measure, and which meet it."""

    requirement: Requirement
    has_value: Flags
    passes: Flags


class Meter:
    """Reads measures at the close just made. `candidates` are the lines that only measures could keep out."""

    def __init__(self, view: MarketView, close: date, candidates: Flags) -> None:
        self._market, self._parent, self._close = view.market, view.parent, close
        self._candidates, self._is_priced = candidates, ~np.isnan(view.market.price)
        self.readings: list[Reading] = []
        """One for each requirement, once `measure` has run."""

    def measure(
        self, rulebook: Rulebook, cause: str, in_force_from: date, constituents: Flags
    ) -> Measurement:
        """Test every line that has a price. `constituents` are the lines to which `to_stay` applies."""
        failed = np.where(self._is_priced, PASSED, UNMEASURED)
        measured = Measurement(self._close, cause, in_force_from, failed, {}, {})
        for place, requirement in enumerate(requirements_of(rulebook)):
            name, screen = requirement.measure, requirement.screen
            values: list[float | str | None]
            if screen is None or screen.is_numeric:
                figures = self._figures(name)
                has_value, passes = ~np.isnan(figures), _within_bounds(requirement, figures, constituents)
                values = figures.tolist()
                if screen is None:
                    measured.values[name] = np.where(passes, figures, np.nan)
            else:
                values = self._texts(name)
                has_value = np.array([value is not None for value in values], np.bool_)
                passes = _as_listed(screen, values)
            passes = np.where(has_value, passes, screen is not None and screen.missing == "pass")
            self.readings.append(Reading(requirement, has_value, passes))
            stated = self.field(name).values if measures.is_field(name) else {}
            for line in where((failed == PASSED) & ~passes):
                source = stated.get(self._market.lines.ids[line])
                value, fact = values[line] if has_value[line] else None, source.fact if source else None
                failed[line], measured.failures[line] = place, Failure(value, constituents.item(line), fact)
        if rulebook.selection.rank_by:
            measured.values[FULL_CAP] = self._figures(FULL_CAP)
        return measured

    def field(self, name: str) -> Field:
        """A user's field as it stands. One that has had no value yet is empty."""
        return self._market.fields.get(name) or Field()

    def _figures(self, name: str) -> Floats:
        market, parent = self._market, self._parent
        if measures.is_field(name):
            return self._field_figures(name)
        if name == "dividend_yield":
            return market.dividends.per_share(self._close, YIELD_WINDOW_DAYS, len(market)) / market.price
        if name in measures.CAPS:
            figures = parent.full_caps(market)
            figures = figures if name == FULL_CAP else figures * parent.index_investability(market)
            lacks_a_rate = np.isnan(figures) & self._is_priced
        else:
            assert parent.traded_value is not None
            figures = parent.traded_value.daily_mean(self._close, measures.TRADED_VALUES[name], len(market))
            lacks_a_rate = figures == NO_RATE
        for line in market.lines.in_id_order(lacks_a_rate & self._candidates).tolist():
            # Failing the line instead would give a wrong membership that looks right.
            raise CalculationError(
                f"The {measures.named(name)} of {market.lines.ids[line]} at the close of {self._close} needs "
                f"a rate from {market.currency_of(line)} to USD for each close that it counts, and one is "
                "not on record in time. Record it and run again."
            )
        return np.where(lacks_a_rate, np.nan, figures)

    def _field_figures(self, name: str) -> Floats:
        market, stated = self._market, self.field(name).values
        figures = np.full(len(market), np.nan)
        for line in market.lines.in_id_order(self._is_priced & ~market.ended).tolist():
            if (found := stated.get(market.lines.ids[line])) is None:
                continue
            if isinstance(found.value, str):
                raise CalculationError(
                    f"The {name} of {market.lines.ids[line]}, dated {found.dated}, is the text "
                    f"{found.value!r}, and the rulebook needs a number at the close of {self._close}. "
                    "Correct the value, or leave it blank if there is none, and run again."
                )
            figures[line] = found.value
        return figures

    def _texts(self, name: str) -> list[float | str | None]:
        market = self._market
        if measures.is_field(name):
            stated = self.field(name).values
            return [stated[security].value if security in stated else None for security in market.lines.ids]
        if name in ("country", "currency"):
            code_of = market.country_of if name == "country" else market.currency_of
            return [code_of(line) for line in range(len(market))]
        return list(market.exchanges if name == "exchange" else market.codes[name])


def _within_bounds(requirement: Requirement, figures: Floats, constituents: Flags) -> Flags:
    if (screen := requirement.screen) is None:
        return figures > 0 if requirement.is_for_weights else ~np.isnan(figures)
    passes = np.ones(len(figures), np.bool_)
    for bound, sign in ((screen.at_least, 1), (screen.at_most, -1)):
        if bound is not None:
            bounds = bound if screen.to_stay is None else np.where(constituents, screen.to_stay, bound)
            passes &= at_least_signed(sign * figures, sign * bounds)
    return passes


def _as_listed(screen: ScreenRule, values: list[float | str | None]) -> Flags:
    def is_among(value: float | str, listed: tuple[str, ...]) -> bool:
        if not isinstance(value, str):
            # A file's `2` was read as a number, and a rulebook's "2" is the same value.
            return value in map(_as_number, listed)
        if screen.field in measures.CLASSIFICATIONS:
            return value.startswith(listed)
        return value.casefold() in map(str.casefold, listed)

    verdicts = {
        value: (not screen.one_of or is_among(value, screen.one_of)) and not is_among(value, screen.none_of)
        for value in set(values)
        if value is not None
    }
    return np.array([value is not None and verdicts[value] for value in values], np.bool_)


def _as_number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None
