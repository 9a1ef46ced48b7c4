"""The latest rate of each currency pair, and the way from one currency to another."""

from __future__ import annotations

import attrs

HUNDREDTHS = {"GBX": "GBP", "ZAC": "ZAR", "ILA": "ILS"}


@attrs.define
class RateTable:
    quotes: dict[str, dict[str, tuple[int, bool, float]]] = attrs.Factory(dict)
    """From, then to: the ordinal of the date, whether it was quoted that way round, and the rate."""

    def update(self, day: int, pair: str, rate: float) -> None:
        base, quote = pair.split("/")
        rate *= _unit(quote) / _unit(base)
        base, quote = HUNDREDTHS.get(base, base), HUNDREDTHS.get(quote, quote)
        self.quotes.setdefault(base, {})[quote] = (day, True, rate)
        reverse = self.quotes.setdefault(quote, {})
        if reverse.get(base, (0, False))[:2] != (day, True):
            reverse[base] = (day, False, 1 / rate)

    def rate(self, source: str, target: str) -> float | None:
        """What one unit of `source` buys of `target`."""
        if source == target:
            return 1.0
        rate = self._between(HUNDREDTHS.get(source, source), HUNDREDTHS.get(target, target))
        return None if rate is None else rate * _unit(source) / _unit(target)

    def _between(self, source: str, target: str) -> float | None:
        if source == target:
            return 1.0
        outward = self.quotes.get(source, {})
        if target in outward:
            return outward[target][2]
        # Of several shared currencies, the one with the freshest rates; then USD, then by code.
        ways = [
            (-min(day, onward[0]), shared != "USD", shared, rate * onward[2])
            for shared, (day, _, rate) in outward.items()
            if (onward := self.quotes[shared].get(target))
        ]
        return min(ways)[3] if ways else None


def _unit(currency: str) -> float:
    return 0.01 if currency in HUNDREDTHS else 1.0
