"""The latest rate of each currency pair, and the way from one currency to another."""

import attrs

MINOR_UNITS = {"GBX": ("GBP", 100), "ZAC": ("ZAR", 100), "ILA": ("ILS", 100), "KWF": ("KWD", 1000)}
"""Each with its currency, and how many of it make one."""

_Quotes = dict[str, dict[str, tuple[int, bool, float]]]
"""From, then to: the ordinal of the date, whether it was quoted that way round, and the rate."""


def pair_key(base: str, quote: str, fixing: str | None = None) -> str:
    """How a pair is named on record: `EUR/USD`, or `EUR/USD@wm-reuters`."""
    return f"{base}/{quote}@{fixing}" if fixing else f"{base}/{quote}"


def split_pair(key: str) -> tuple[str, str, str | None]:
    """The base, the quote and any fixing of a pair, as `pair_key` writes it."""
    pair, _, fixing = key.partition("@")
    base, quote = pair.split("/")
    return base, quote, fixing or None


def major_unit(currency: str) -> str:
    """The currency itself, or the one that it is a minor unit of: GBP for GBX."""
    return MINOR_UNITS[currency][0] if currency in MINOR_UNITS else currency


@attrs.define
class RateTable:
    """Unnamed rates, and those of each named fixing."""

    quotes: _Quotes = attrs.Factory(dict)
    fixings: dict[str, _Quotes] = attrs.Factory(dict)

    def update(self, day: int, pair: str, rate: float) -> None:
        """Take a rate of one date, given as an ordinal.

        It also gives the reverse rate, unless that is quoted.
        """
        base, quote, fixing = split_pair(pair)
        quotes = self.quotes if fixing is None else self.fixings.setdefault(fixing, {})
        rate *= _unit(quote) / _unit(base)
        base, quote = major_unit(base), major_unit(quote)
        quotes.setdefault(base, {})[quote] = (day, True, rate)
        reverse = quotes.setdefault(quote, {})
        if reverse.get(base, (0, False))[:2] != (day, True):
            reverse[base] = (day, False, 1 / rate)

    def rate(self, source: str, target: str, fixing: str | None = None) -> float | None:
        """What one unit of `source` buys of `target`.

        A fixing's rates count beside the unnamed ones. With no fixing, the unnamed ones are tried alone,
        and then with each fixing in order of name.
        """
        if source == target:
            return 1.0
        for name in (None, *sorted(self.fixings)) if fixing is None else (fixing,):
            if (rate := self._between(major_unit(source), major_unit(target), name)) is not None:
                return rate * _unit(source) / _unit(target)
        return None

    def _from(self, source: str, fixing: str | None) -> dict[str, tuple[int, bool, float]]:
        """The latest quote into each currency. On one date, the fixing's wins."""
        unnamed = self.quotes.get(source, {})
        if fixing is None or not (named := self.fixings.get(fixing, {}).get(source)):
            return unnamed
        return named | {
            to: quote for to, quote in unnamed.items() if to not in named or quote[0] > named[to][0]
        }

    def _between(self, source: str, target: str, fixing: str | None) -> float | None:
        if source == target:
            return 1.0
        outward = self._from(source, fixing)
        if target in outward:
            return outward[target][2]
        # Of several shared currencies, the one with the freshest rates; then USD, then by code.
        ways = [
            (-min(day, onward[0]), shared != "USD", shared, rate * onward[2])
            for shared, (day, _, rate) in outward.items()
            if (onward := self._from(shared, fixing).get(target))
        ]
        return min(ways)[3] if ways else None


def _unit(currency: str) -> float:
    return 1 / MINOR_UNITS[currency][1] if currency in MINOR_UNITS else 1.0
