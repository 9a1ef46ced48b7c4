"""Their constituents beside ours: one row for each difference, and none for what follows from it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from datetime import date

import attrs

from groundrules.domain import index_days
from groundrules.domain.exchange_rates import MINOR_UNITS
from groundrules.domain.wording import counted, figure, listed
from groundrules.projections.index_state.history import rates_on
from groundrules.projections.index_state.moments import When, parse_when
from groundrules.projections.index_state.snapshot import Constituent, IndexSnapshot, constituents, show
from groundrules.projections.read_model.as_known import KnownLedger
from ..analysis.look_ahead import look_ahead
from .matching import Matched, match
from .results import Discrepancy, Reconciliation, largest_first
from .scales import Fit, Pair, fit, median_ratio, pair
from .theirs import Figure, TheirFigures, TheirLine

_FACTORS = ("price", "rate", "shares", "investability", "capping")
_LEAST_WEIGHT_BP, _LEAST_PART_OF_A_WEIGHT = 0.005, 5e-4
"""A weight that differs by less than both is the rounding of figures that their file does not show."""
_NEAR = 0.05
"""How close their prices must come to ours in another unit to be taken as quoted in it."""
# A column of factors that are all written as 1 has not been rounded to whole numbers.
_COARSEST_STEP = {"price": 0.1, "rate": 0.01, "investability": 0.01, "capping": 0.01}
_UNITS = MINOR_UNITS | {major: (minor, 1 / parts) for minor, (major, parts) in MINOR_UNITS.items()}
"""For a currency or its minor unit: the other one, and how many of this make one of that."""


def compare_constituents(
    known: KnownLedger, index: str, theirs: TheirFigures, at: When | None, tolerance_bp: float
) -> Reconciliation:
    days = sorted({line.day for line in theirs.lines if line.day})
    if at is None and days:
        state = _at_the_next_open(known, index, days[-1]) or show(known, index, days[-1])
    else:
        state = show(known, index, at)
    day = state.date if state.date in days or not days else days[-1]
    lines = [line for line in theirs.lines if line.day in (None, day)]
    warnings = [state.note] if state.note else []
    if at is not None and day not in (state.date, parse_when(at)):
        warnings.append(f"Their file is of {day}, and is compared with the {state.phase} of {state.date}.")
    matched = match(known, state, lines, is_fund=theirs.is_fund)
    comparison = _Comparison(known, state, matched, is_fund=theirs.is_fund)
    differences = largest_first(comparison.differences())
    whole = math.fsum(row.impact_bp or 0 for row in differences)
    unweighed = sum(row.impact_bp is None for row in differences)
    agrees = whole <= tolerance_bp and not unweighed
    compared = ["membership", *(name.replace("_", " ") for name in comparison.compared)]
    sentences = [
        f"{index} at the {state.phase} of {state.date}, beside {theirs.source}: {len(matched.held):,} of our "
        f"{counted(len(state.constituents), 'constituent')} matched. Compared: {', '.join(compared)}.",
        *comparison.allowances,
    ]
    if matched.added_up:
        sentences.append(f"Their rows for {listed(sorted(matched.added_up))} were added up.")
    if differences:
        verdict = "within" if whole <= tolerance_bp else "above"
        sentences.append(
            f"{counted(len(differences), 'difference')}, of {whole:,.2f} bp in all: {verdict} the tolerance "
            f"of {figure(tolerance_bp)} bp."
        )
    else:
        sentences.append("Nothing differs, beyond their rounding.")
    if unweighed:
        sentences.append(f"{counted(unweighed, 'line')} of theirs cannot be weighed, so we do not agree.")
    return Reconciliation(
        index,
        "constituents",
        state.date,
        tolerance_bp,
        agrees,
        differences,
        tuple(sentences),
        (),
        tuple(warnings),
    )


def _at_the_next_open(known: KnownLedger, index: str, day: date) -> IndexSnapshot | None:
    """What tonight's opening file holds, if `day` is the first after the last close."""
    family = known.index(index).family
    last = known.last_day(family)
    if last is None or day != index_days.shift(last, 1):
        return None
    coming = look_ahead(known, [family], last, 1)[family].next_open
    if coming is None or index not in coming.holdings.openings:
        return None
    lines = constituents(coming.holdings, index, known.directory, day)
    note = f"{day} has not closed, so their file is compared with its open, at the closes of {last}."
    return attrs.evolve(show(known, index, last), date=day, phase="open", constituents=lines, note=note)


class _Comparison:
    def __init__(self, known: KnownLedger, state: IndexSnapshot, matched: Matched, *, is_fund: bool) -> None:
        self._known, self._state, self._matched, self._is_fund = known, state, matched, is_fund
        self._ours = {line.security: line for line in state.constituents}
        self._found: list[Discrepancy] = []
        self._slack: dict[str, float] = defaultdict(float)
        """The part of each line's value that their rounding could hide."""
        self._scales: dict[str, float] = {}
        self.compared: list[str] = []
        self.allowances: list[str] = []

    def differences(self) -> list[Discrepancy]:
        self._prices()
        self._rates()
        self._shares()
        fractions = self._pairs("investability", lambda line: line.investability)
        self._note(
            "investability",
            fractions,
            fit(fractions, 100 if median_ratio(list(fractions.values())) > 20 else 1),
        )
        factors = self._pairs("capping", lambda line: line.capping)
        self._note("capping", factors, fit(factors))
        self._weights("market_value")
        self._weights("weight")
        return [*self._found, *self._membership()]

    def _pairs(self, name: str, ours: Callable[[Constituent], float]) -> dict[str, Pair]:
        pairs = {}
        for security, line in self._matched.held.items():
            if (given := line.figures.get(name)) is not None:
                given = Figure(given.value, min(given.step, _COARSEST_STEP.get(name, math.inf)))
                pairs[security] = pair(ours(self._ours[security]), given, self._ours[security].weight)
        if pairs and name not in self.compared:
            self.compared.append(name)
        return pairs

    def _note(self, cause: str, pairs: Mapping[str, Pair], found: Fit, *, inverse: bool = False) -> None:
        """Add a row for each outlier, with their figure put on our scale."""
        self._scales[cause] = found.scale
        for security, each in pairs.items():
            self._slack[security] += each.leeway / abs(each.theirs) if each.theirs else 0.0
            if security in found.outliers:
                line, ratio = self._ours[security], each.theirs / found.scale / (each.ours or math.nan)
                ours = getattr(line, cause)
                theirs = (
                    ours * (1 / ratio if inverse and ratio else ratio) if ours else each.theirs / found.scale
                )
                # Where ours is zero the line has no weight, so its value is worked out without that factor.
                value = math.prod(getattr(line, name) for name in _FACTORS if name != cause)
                impact = abs(theirs - ours) * value / self._market_value * 1e4
                theirs = float(f"{theirs:.13g}")
                apart = f"is {theirs / ours - 1:+.4%} from ours" if ours else "is not zero"
                words = f"Their figure {apart}, on a line that weighs {line.weight:.2%}."
                self._found.append(
                    Discrepancy(self._state.date, security, cause, ours, theirs, impact, words)
                )

    @property
    def _market_value(self) -> float:
        return self._state.level * (self._state.divisor or 0) or math.inf

    def _by_currency(
        self, pairs: Mapping[str, Pair], *, stated: bool
    ) -> Iterator[tuple[str, str | None, dict[str, Pair]]]:
        groups: dict[tuple[str, str], dict[str, Pair]] = defaultdict(dict)
        for security, each in pairs.items():
            theirs = self._matched.held[security].currency if stated else None
            groups[self._ours[security].currency, theirs or ""][security] = each
        return ((ours, theirs or None, group) for (ours, theirs), group in sorted(groups.items()))

    def _prices(self) -> None:
        pairs = self._pairs("price", lambda line: line.price)
        for ours, theirs, group in self._by_currency(pairs, stated=True):
            scales = {ours: 1.0, self._state.currency: self._ours[next(iter(group))].rate}
            if ours in _UNITS:
                scales[_UNITS[ours][0]] = 1 / _UNITS[ours][1]
            if theirs is not None and theirs not in scales:
                rate = rates_on(self._known, [self._state.date], {ours}, theirs)[self._state.date, ours]
                scales |= {theirs: rate} if rate else {}
            usual = theirs if theirs is not None and theirs in scales else ours
            near = {
                code: sum(
                    abs(each.theirs / each.ours / scale - 1) < _NEAR for each in group.values() if each.ours
                )
                for code, scale in scales.items()
            }
            likely = max(near, key=lambda code: (near[code], code == usual))
            # A fund may name the market's currency beside a price in its own. Others mean what they say.
            if theirs == usual and not self._is_fund:
                likely = usual
            if likely != ours:
                self.allowances.append(f"Their prices of lines in {ours} were taken to be in {likely}.")
            pairs |= {name: each._replace(ours=each.ours * scales[likely]) for name, each in group.items()}
        self._note("price", pairs, fit(pairs, 1.0))

    def _rates(self) -> None:
        """Theirs may be quoted the other way round, into another currency, or for the major unit."""
        readings = []
        for inverse in (False, True):
            pairs = self._pairs("rate", lambda line, inverse=inverse: 1 / line.rate if inverse else line.rate)  # type: ignore[misc]
            for currency, _, group in self._by_currency(pairs, stated=False):
                if currency in _UNITS:
                    parts = _UNITS[currency][1] ** (-1 if inverse else 1)
                    if abs(math.log(median_ratio(list(group.values())) / parts)) < math.log(10):
                        pairs |= {name: each._replace(ours=each.ours * parts) for name, each in group.items()}
            home = [each for name, each in pairs.items() if self._ours[name].currency == self._state.currency]
            scale = median_ratio(home)
            ratios = (each.theirs / each.ours / scale for each in pairs.values() if each.theirs > 0)
            readings.append((math.fsum(abs(math.log(ratio)) for ratio in ratios), inverse, scale, pairs))
        _, inverse, scale, pairs = min(readings, key=lambda reading: reading[:2])
        if inverse:
            self.allowances.append("Their rates were taken to be quoted the other way round.")
        if scale != 1:
            self.allowances.append("Their rates were taken to be into another currency.")
        self._note("rate", pairs, fit(pairs, scale), inverse=inverse)

    def _shares(self) -> None:
        """Their count may be of the shares in issue, of those that are investable, or of the index's."""
        bases: dict[str, Callable[[Constituent], float]] = {
            "in issue": lambda line: line.shares,
            "after investability": lambda line: line.shares * line.investability,
            "that the index holds": lambda line: line.shares * line.investability * line.capping,
        }
        fits = []
        for basis, ours in list(bases.items())[-1 if self._is_fund else 0 :]:
            pairs = self._pairs("shares", ours)
            fits.append((fit(pairs), basis, pairs))
        found, basis, pairs = min(fits, key=lambda each: each[0].misfit(each[2]))
        if pairs and (found.scale != 1 or basis != "in issue"):
            self.allowances.append(
                f"Their shares were taken to be {figure(found.scale, 6)} times those {basis}."
            )
        self._note("shares", pairs, found)

    def _weights(self, name: str) -> None:
        """Note what other columns leave unexplained. The scale absorbs one line's effect on the rest."""
        explained = {row.security for row in self._found}
        pairs = {
            security: each._replace(leeway=each.leeway + abs(each.theirs) * self._slack[security])
            for security, each in self._pairs(name, lambda line: line.weight).items()
            if security not in explained
        }
        if not pairs:
            return
        found = fit(pairs)
        self._scales[name] = found.scale
        for security in found.outliers:
            ours, theirs = pairs[security].ours, pairs[security].theirs / found.scale
            words = f"Beside the other lines they weigh it at {theirs:.4%}, and we at {ours:.4%}."
            impact = abs(theirs - ours) * 1e4
            if impact >= _LEAST_WEIGHT_BP or impact >= ours * _LEAST_PART_OF_A_WEIGHT * 1e4:
                self._found.append(
                    Discrepancy(self._state.date, security, "weight", ours, theirs, impact, words)
                )

    def _membership(self) -> Iterator[Discrepancy]:
        day, index = self._state.date, self._state.index
        for security, line in self._ours.items():
            if security not in self._matched.held:
                words = "We hold it, and they do not."
                yield Discrepancy(day, security, "surplus", line.weight, None, line.weight * 1e4, words)
        for name, on_record, theirs in self._matched.others:
            weight = self._weight_of(theirs)
            why = f"`explain {index} {name}` says why we do not" if on_record else "it is not on record here"
            words = f"They hold {theirs.name or 'it'}, and {why}."
            yield Discrepancy(
                day, name, "missing", None, weight, None if weight is None else weight * 1e4, words
            )

    def _weight_of(self, line: TheirLine) -> float | None:
        """The weight that a line of theirs would have beside ours."""
        given = {name: each.value for name, each in line.figures.items()}
        for name in ("market_value", "weight"):
            if name in given and name in self._scales:
                return abs(given[name]) / self._scales[name]
        if "price" in given and "shares" in given:
            currency = line.currency or self._state.currency
            rates = rates_on(self._known, [self._state.date], {currency}, self._state.currency)
            if rate := rates[self._state.date, currency] or given.get("rate"):
                held = (given[name] / self._scales[name] for name in _FACTORS[2:] if name in given)
                return given["price"] * rate * math.prod(held) / self._market_value
        return None
