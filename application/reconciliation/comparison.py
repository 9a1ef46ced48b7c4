"""Their columns beside ours: one row for each difference, and none for what follows from it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping

from groundrules.domain.exchange_rates import MINOR_UNITS
from groundrules.domain.messages import Message, call
from groundrules.domain.wording import figure
from groundrules.projections.console.quotes import closes
from groundrules.projections.index_state.history import rates_on
from groundrules.projections.index_state.snapshot import Constituent, IndexSnapshot
from groundrules.projections.read_model.as_known import KnownLedger
from .matching import Matched
from .results import Discrepancy
from .scales import Fit, Pair, fit, median_ratio, pair, spread
from .theirs import Figure, TheirLine

_FACTORS = ("price", "rate", "shares", "investability", "capping")
_LEAST_WEIGHT_BP, _LEAST_PART_OF_A_WEIGHT = 0.005, 5e-4
"""A weight that differs by less than both is the rounding of figures that their file does not show."""
_NEAR = 0.05
"""A judgement: how close their prices must come to ours in another unit to be taken as quoted in it."""
# A column of factors that are all written as 1 has not been rounded to whole numbers.
_COARSEST_STEP = {"price": 0.1, "rate": 0.01, "investability": 0.01, "capping": 0.01}
_UNITS = MINOR_UNITS | {major: (minor, 1 / parts) for minor, (major, parts) in MINOR_UNITS.items()}
"""For a currency or its minor unit: the other one, and how many of this make one of that."""
_NOUNS = {
    "price": "price",
    "rate": "rate",
    "investability": "factor for investability",
    "capping": "capping factor",
}
_VALUE_UNITS: tuple[tuple[str | None, Callable[[str, float], float]], ...] = (
    (None, lambda _currency, _rate: 1.0),
    ("each line's own currency", lambda currency, rate: rate * MINOR_UNITS.get(currency, (currency, 1))[1]),
    ("the unit of each line's price", lambda _currency, rate: rate),
)
"""Each way to state a market value: in words, and what one unit is worth given a currency and its rate."""


class Comparison:
    """Compares each column that their file has, after learning its scale from the lines that agree."""

    def __init__(self, known: KnownLedger, state: IndexSnapshot, matched: Matched, *, is_fund: bool) -> None:
        self._known, self._state, self._matched, self._is_fund = known, state, matched, is_fund
        self._ours = {line.security: line for line in state.constituents}
        self._found: list[Discrepancy] = []
        self._slack: dict[str, float] = defaultdict(float)
        """The part of each line's value that their rounding could hide."""
        self._scales: dict[str, float] = {}
        self._due_shares: dict[str, float] = {}
        """For each constituent, the count that their file would have if it agreed."""
        self._value_units: Callable[[str, float], float] = _VALUE_UNITS[0][1]
        self.compared: list[str] = []
        """The columns that were compared."""
        self.unseen: dict[str, float] = {}
        """For each holding compared, the part of the index that its rounding could hide."""
        self.allowances: list[str] = []
        """A sentence on each way in which their figures were read differently from ours."""

    def differences(self) -> list[Discrepancy]:
        """Compare everything. A weight comes last, as it only shows what the factors leave unexplained."""
        self._prices()
        self._rates()
        self._share_counts()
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
        # A holding that is far enough out to have a row, such as one of zero, is not hidden by rounding.
        self.unseen |= {row.security: 0.0 for row in self._found if row.security in self.unseen}
        return [*self._found, *self._membership()]

    @property
    def is_of_a_fund(self) -> bool:
        """Whether the holdings that were compared are of a size of their own, and so not the index's."""
        sizes = {"shares": 1.0, "market_value": self._market_value}
        return any(not _is_unit(self._scales.get(name, ours) / ours) for name, ours in sizes.items())

    def _pairs(self, name: str, ours: Callable[[Constituent], float]) -> dict[str, Pair]:
        given = {s: line.figures[name] for s, line in self._matched.held.items() if name in line.figures}
        # A few fractional holdings among whole ones do not make the whole ones exact.
        whole = {s for s, each in given.items() if name == "shares" and float(each.value).is_integer()}
        pairs = {}
        for security, (value, step) in given.items():
            least = 1.0 if security in whole and len(whole) * 2 > len(given) else 0.0
            theirs = Figure(value, min(max(step, least), _COARSEST_STEP.get(name, math.inf)))
            pairs[security] = pair(ours(self._ours[security]), theirs, self._ours[security].weight)
        for security, each in pairs.items() if name in ("shares", "market_value", "weight") else ():
            hidden = each.weight * min(each.leeway / abs(each.theirs), 1) if each.theirs else each.weight
            self.unseen[security] = min(hidden, self.unseen.get(security, 1))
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
                excess = each.theirs - self._due_shares[security] if cause == "shares" else None
                if excess is None:
                    apart = f" ({theirs / ours - 1:+.4%})" if ours else ""
                    words = (
                        f"They have a {_NOUNS[cause]} of {figure(theirs)}, and we have {figure(ours)}{apart}."
                    )
                else:
                    words = (
                        f"They have {_shares(each.theirs)}, where {_count(each.theirs - excess)} would match "
                        f"the index: {_count(abs(excess))} too {'many' if excess > 0 else 'few'}."
                    )
                words += f" We weigh the line at {line.weight:.2%}."
                self._found.append(
                    Discrepancy(self._state.date, security, cause, ours, theirs, impact, words, excess)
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

    def _share_counts(self) -> None:
        """Their count may be of the shares in issue, of those that are investable, or of the index's."""
        bases: dict[str, Callable[[Constituent], float]] = {
            "in issue": lambda line: line.shares,
            "after investability": lambda line: line.shares * line.investability,
            "that the index holds": lambda line: line.shares * line.investability * line.capping,
        }
        has_factors = any(
            not line.figures.keys().isdisjoint(("investability", "capping"))
            for line in self._matched.held.values()
        )
        fits = []
        for basis, ours in bases.items():
            found = fit(pairs := self._pairs("shares", ours))
            # Counts on a scale of their own are a fund's, which must hold just what the index does.
            is_fund = self._is_fund or not (has_factors or _is_unit(found.scale))
            if basis == "that the index holds" or not is_fund:
                fits.append((found, basis, pairs))
        found, basis, pairs = min(fits, key=lambda each: each[0].misfit(each[2]))
        if pairs and (found.scale != 1 or basis != "in issue"):
            self.allowances.append(
                f"Their shares were taken to be {figure(found.scale, 6)} times those {basis}."
            )
        if pairs:
            self._due_shares = {name: bases[basis](line) * found.scale for name, line in self._ours.items()}
        self._note("shares", pairs, found)

    def _weights(self, name: str) -> None:
        """Note what other columns leave unexplained. The scale absorbs one line's effect on the rest."""
        explained = {row.security for row in self._found}
        given = {
            security: each._replace(leeway=each.leeway + abs(each.theirs) * self._slack[security])
            for security, each in self._pairs(name, lambda line: line.weight).items()
        }
        readings = []
        for words, unit in _VALUE_UNITS if name == "market_value" else _VALUE_UNITS[:1]:
            worth = {s: unit(self._ours[s].currency, self._ours[s].rate) for s in given.keys() - explained}
            pairs = {s: given[s]._replace(ours=given[s].ours / worth[s]) for s in sorted(worth)}
            readings.append((spread(list(pairs.values())), words, unit, pairs))
        _, words, unit, pairs = min(readings, key=lambda reading: reading[0])
        if not pairs:
            return
        found = fit(pairs)
        self._scales[name] = found.scale
        if words:
            self._value_units = unit
            self.allowances.append(f"Their market values were taken to be in {words}.")
        for security in found.outliers:
            line = self._ours[security]
            ours, theirs = line.weight, pairs[security].theirs * unit(line.currency, line.rate) / found.scale
            impact = abs(theirs - ours) * 1e4
            if impact >= _LEAST_WEIGHT_BP or impact >= ours * _LEAST_PART_OF_A_WEIGHT * 1e4:
                detail = f"Beside the other lines they weigh it at {theirs:.4%}, and we at {ours:.4%}."
                self._found.append(
                    Discrepancy(self._state.date, security, "weight", ours, theirs, impact, detail)
                )

    def _membership(self) -> Iterator[Discrepancy]:
        day, index = self._state.date, self._state.index
        for security, line in self._ours.items():
            if security not in self._matched.held:
                due = self._due_shares.get(security)
                words = f"We hold {line.name or security} at {line.weight:.2%}, and they do not hold it"
                words += f": they have {_shares(due)} too few." if due else "."
                impact = line.weight * 1e4
                yield Discrepancy(day, security, "surplus", line.weight, None, impact, words, due and -due)
        for name, on_record, theirs in self._matched.others:
            weight, held = self._weight_of(theirs, name if on_record else None), theirs.figures.get("shares")
            words = f"They hold {f'{_shares(held.value)} of ' if held else ''}{theirs.name or name}"
            if on_record:
                why = call("explain", index, name, at=day if self._state.phase == "close" else None)
                words = Message(words, ", and we hold none. To see why: ", why)
            else:
                words += ", which is not on record here."
            size = None if weight is None else weight * 1e4
            yield Discrepancy(day, name, "missing", None, weight, size, words, held.value if held else None)

    def _weight_of(self, line: TheirLine, security: str | None) -> float | None:
        """The weight that a line of theirs would have beside ours. `security` is our id for it, if any."""
        known, day, home = self._known, self._state.date, self._state.currency
        given = {name: each.value for name, each in line.figures.items()}
        own = security and known.directory.value(security, "currency", day)
        currency = line.currency or own or home
        if security and own and "price" not in given and (quoted := closes(known, [security], day, day)[0]):
            given["price"], currency = quoted[0].price, own
        rate = 1.0 if currency == home else rates_on(known, [day], {currency}, home)[day, currency]
        rate = rate or given.get("rate")
        # A weight of zero may only be rounded, so it counts only if no other column gives one.
        if given.get("weight") and "weight" in self._scales:
            return abs(given["weight"]) / self._scales["weight"]
        unit = self._value_units(currency, rate or math.nan)
        if "market_value" in given and "market_value" in self._scales and not math.isnan(unit):
            return abs(given["market_value"]) * unit / self._scales["market_value"]
        if rate and "price" in given and "shares" in given:
            held = (given[name] / self._scales[name] for name in _FACTORS[2:] if name in given)
            return abs(given["price"] * rate * math.prod(held)) / self._market_value
        return 0.0 if given.get("weight") == 0 else None


def _is_unit(scale: float) -> bool:
    """Whether a scale is a power of ten, or so near to ones, thousands or millions that it must mean them."""
    is_near = any(abs(scale / unit - 1) < _NEAR for unit in (1, 1e-3, 1e-6))
    return is_near or math.isclose(scale, 10.0 ** round(math.log10(scale)))


def _count(shares: float) -> str:
    """A count to the nearest share. A small one may be in thousands or millions, so it keeps its decimals."""
    return f"{shares:,.0f}" if abs(shares) >= 100 else figure(shares, 4)


def _shares(count: float) -> str:
    return f"{_count(count)} share{'s' * (count != 1)}"
