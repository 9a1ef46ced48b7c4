"""Finds exchange rates that are missing, quoted only once, upside down or far from the last."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from datetime import date
from statistics import median

import attrs

from groundrules.domain.arrays import where
from groundrules.domain.exchange_rates import MINOR_UNITS, RateTable, major_unit, pair_key, split_pair
from groundrules.domain.wording import listed
from ..evidence import cures
from ..evidence.calendars import Calendar, home_of
from ..evidence.market_day import Detector, MarketDay
from ..evidence.split_ratios import apart
from ..findings import Exposure, Finding, finding_id

# These are judgements, checked on the benchmark's US market.
_FIRST_MOVE, _FIRST_MOVE_DAYS, _MEMORY_DAYS = 0.008, 10, 60
"""A new pair's usual move, for how many days of its own that counts, and how many days are remembered."""
_SMALLEST_JUMP, _TIMES_USUAL, _SMALLEST_INVERSION = 0.03, 9.0, 0.025
_FAR_OUTSIDE, _DAYS_TO_A_NEW_LEVEL = 3.0, 30
_LONGEST_FOLLOWED, _FEWEST_FOR_A_HABIT = 5, 3
_A_YEARS_MOVE = 0.1
"""A round figure for how far a floating currency goes in a year. A false peg is weighed by it."""
# Wide bounds on what a dollar has bought since 1980, for currencies that have kept their scale.
_PER_DOLLAR = {
    "AUD": (0.8, 2.2), "CAD": (0.9, 1.7), "CHF": (0.6, 3), "CLP": (30, 1500), "CNY": (1.4, 9),
    "COP": (40, 7000), "CZK": (13, 45), "DKK": (4.5, 13), "EUR": (0.6, 1.5), "GBP": (0.38, 0.99),
    "HKD": (4.8, 9), "HUF": (30, 500), "IDR": (600, 25000), "INR": (7, 130), "ISK": (4, 170),
    "JPY": (70, 290), "KRW": (550, 2100), "KWD": (0.25, 0.33), "MYR": (2, 5.2), "NOK": (4.7, 13),
    "NZD": (1, 2.7), "PHP": (7, 80), "PKR": (9, 450), "SAR": (3.3, 3.8), "SEK": (4, 13), "SGD": (1.1, 2.4),
    "THB": (20, 57), "TWD": (24, 41), "USD": (1, 1), "VND": (5000, 35000), "ZAR": (0.7, 25),
}  # fmt: skip
_PEGS = {"AED": 3.6725, "BHD": 0.376, "JOD": 0.709, "OMR": 0.3845, "QAR": 3.64, "SAR": 3.75}
"""What a dollar buys at the official rate, of currencies that have been fixed to it since 2001 or before."""
_AT_A_PEG = 0.002


@attrs.define
class Quoted:
    """What is known of one pair."""

    rate: float
    """The last believable rate, or the last one turned over if it looked inverted."""
    dated: date
    usual: float = _FIRST_MOVE
    quotes: int = 1
    changes: int = 0
    gap: int = 0
    """The priced days since its last quote."""
    usual_gap: float = 0.0
    finding: str = ""
    recorded: float = 0.0
    """The last rate as it is on record."""

    @property
    def changes_daily(self) -> bool:
        """Whether nearly every quote has differed from the one before."""
        return self.changes >= max(_FEWEST_FOR_A_HABIT, 0.8 * self.quotes - 1)

    def take(self, rate: float, dated: date) -> None:
        """Note a new quote, and how long it was in coming."""
        if self.quotes:
            self.usual_gap += (self.gap - self.usual_gap) / min(self.quotes, 10)
            self.changes += rate != self.recorded
        self.recorded, self.dated, self.gap = rate, dated, 0
        self.quotes += 1


@attrs.define
class ExchangeRates(Detector):
    """Learns how far and how often each pair moves, and judges each new rate by that."""

    KINDS = ("missing-rate", "inverted-rate", "wrong-rate", "rate-quoted-once")
    pairs: dict[str, Quoted] = attrs.Factory(dict)
    settled: set[str] = attrs.Factory(set)
    """Currencies that have a rate into the market's main one, or have been reported for the lack of it."""
    lasting: str = ""
    """The id of the last finding about late rates."""
    single: dict[str, str] = attrs.Factory(dict)
    """The id of the finding about each pair that has been quoted only once."""

    def look(self, day: MarketDay) -> Iterator[Finding]:
        unchanged = []
        day.latest_rates = {key: (known.recorded, None, known.dated) for key, known in self.pairs.items()}
        for dated, rates in sorted(day.inputs.rates.items()):
            self._imply_rates([key for key in rates if key not in self.pairs or self.pairs[key].gap])
            moves = {
                key: math.log(rate / self.pairs[key].rate) for key, rate in rates.items() if key in self.pairs
            }
            if len(moves) > 1 and not any(moves.values()):
                unchanged += [key for key in moves if self.pairs[key].changes_daily]
            for key, rate in rates.items():
                if finding := self._judge(day, dated, key, rate, moves):
                    yield _beside_its_inverse(finding, rates, dated)
                if (inverse := _inverse(key)) in self.pairs and inverse not in rates:
                    # A later rate replaces that of the inverse pair, and with it any doubt about that.
                    earlier, self.pairs[inverse].finding = day.earlier.get(self.pairs[inverse].finding), ""
                    if earlier:
                        yield earlier.ended(day.eve)
        if day.is_due and day.closed.any():
            yield from self._never_quoted(day)
            yield from self._quoted_once(day)
            if finding := self._late(day, unchanged if len(unchanged) > 1 else []):
                yield finding

    def _at_fault(self, key: str) -> str:
        """The currency of a pair that depends on it: the one with fewer other pairs."""
        counts = Counter(major_unit(code) for other in self.pairs for code in split_pair(other)[:2])
        return min(map(major_unit, split_pair(key)[:2]), key=lambda code: (counts[code], code == "USD"))

    def _imply_rates(self, keys: list[str]) -> None:
        """Give pairs that are new, or back after a gap, the rate that fresher ones imply."""
        if not (keys and self.pairs):
            return
        table, latest = RateTable(), max(known.dated for known in self.pairs.values())
        for key, known in self.pairs.items():
            if known.dated == latest and key not in keys:
                table.update(latest.toordinal(), key, known.rate)
        for key in keys:
            if implied := table.rate(*split_pair(key)[:2]):
                known = self.pairs.setdefault(key, Quoted(implied, latest, quotes=0))
                known.rate, known.dated = implied, latest

    def _judge(
        self, day: MarketDay, dated: date, key: str, rate: float, moves: dict[str, float]
    ) -> Finding | None:
        """Take in a quote. It gives a new finding, or an earlier one that this quote ends."""
        known = self.pairs.setdefault(key, Quoted(rate, dated, quotes=0))
        before, recorded, earlier = known.rate, known.recorded, day.earlier.get(known.finding)
        day.latest_rates[key] = rate, recorded or None, dated
        spread = max((dated - known.dated).days * 5 // 7, 1) ** 0.5
        known.take(rate, dated)
        if key not in moves:
            low, high = _bounds(*split_pair(key)[:2])
            is_inverted = not low <= rate <= high and low <= 1 / rate <= high
            if not is_inverted and low / _FAR_OUTSIDE <= rate <= high * _FAR_OUTSIDE:
                return None
            return self._finding(day, key, None, 1 / rate if is_inverted else math.sqrt(low * high))
        move, allowed = moves[key], max(_SMALLEST_JUMP, _TIMES_USUAL * known.usual * spread)
        if is_inverted := apart(rate * before) < abs(move) / 4:
            # Near parity, a rate that is upside down has not moved far.
            allowed = max(_SMALLEST_INVERSION, allowed / 2)
        if min(abs(move), abs(move - _shared_move(key, moves))) < allowed:
            known.rate, known.finding = rate, ""
            days = min(_FIRST_MOVE_DAYS + known.quotes, _MEMORY_DAYS)
            known.usual += (abs(move) / spread - known.usual) / days
            return earlier and earlier.ended(day.eve)
        if not (earlier and apart(rate, recorded) < allowed):
            return self._finding(day, key, before, 1 / rate if is_inverted else before)
        # The same slip again, or a new level. Either way it has been reported.
        if earlier.kind == "inverted-rate":
            known.rate = 1 / rate
        elif (day.date - earlier.date).days > _DAYS_TO_A_NEW_LEVEL:
            known.rate, known.finding = rate, ""
            return earlier.ended(day.date)
        return None

    def _finding(self, day: MarketDay, key: str, before: float | None, likely: float) -> Finding:
        """The finding about a pair's last rate. The checks go on from the `likely` one."""
        known, (base, quote, fixing) = self.pairs[key], split_pair(key)
        rate, is_inverted = known.recorded, likely == 1 / known.recorded
        if is_inverted:
            why = (
                f"it looks inverted. One {base} buys about {likely:.6g} {quote}. Later rates may be "
                "inverted too."
            )
        elif before:
            why = f"it may be mistyped. It usually moves {known.usual:.1%} in a day."
        else:
            why = f"it may be mistyped. One {base} has never bought near that much {quote}."
        cause = f"The rate is {rate:.6g}{f', after {before:.6g}' if before else ''}: {why}"
        row = {"date": known.dated, "base": base, "quote": quote, "rate": None}
        row |= {"fixing": fixing} if fixing else {}
        words = f"Correct the rate of {key} on {known.dated}"
        candidates = [cures.record_rows(words, [row], "wrong rate")]
        if is_inverted:
            row["rate"] = cures.rounded(likely)
            candidates.insert(0, cures.record_rows(f"{words} to {likely:.10g}", [row], "inverted rate"))
        error = math.expm1(apart(rate, likely))
        exposure = Exposure(
            day.date, "rate", {self._at_fault(key): error if before else min(error, 1)}, date.max
        )
        known.rate, known.finding = likely, finding_id(known.dated, key, rate)
        kind = "inverted-rate" if is_inverted else "wrong-rate"
        return Finding(
            known.finding, day.date, key, kind, cause, tuple(candidates), (exposure,), about="currency"
        )

    def _never_quoted(self, day: MarketDay) -> Iterator[Finding]:
        """Currencies in which a line has closed, and that have no rate at all."""
        market = day.market
        if len(self.settled) == len(market.currencies):
            return
        main = day.currency
        for number, currency in enumerate(market.currencies.ids):
            if currency in self.settled:
                continue
            if market.rates.rate(currency, main) is not None:
                self.settled.add(currency)
            elif holders := where((market.currency == number) & day.closed & (day.opening.investable > 0)):
                self.settled.add(currency)
                source, target = major_unit(currency), major_unit(main)
                cause = (
                    f"{day.name(holders[0])} is priced in {currency}, and no rate from {source} to {target} "
                    f"is on record by {day.date}. An index that needs one stops."
                )
                name, pair = f"no-rate-{source}-{target}", f"{source}/{target}"
                candidates = (cures.record_file("Record a table of rates"),)
                yield Finding(
                    name, day.date, pair, "missing-rate", cause, candidates, about="currency", is_notice=True
                )

    def _quoted_once(self, day: MarketDay) -> Iterator[Finding]:
        """Pairs that have had one quote and no more. Acknowledging the finding declares the pair pegged."""
        for key, known in self.pairs.items():
            if known.quotes > 1 and (earlier := day.earlier.get(self.single.pop(key, ""))):
                cause = f"{earlier.observed} until {known.dated}. Levels in between use that one rate."
                yield attrs.evolve(earlier.ended(day.eve), cause=cause)
            is_overdue = known.quotes == 1 and known.dated < day.date and key not in self.single
            if not is_overdue or _is_pegged(key, known.recorded):
                continue
            if not (_holiday(key, day.date) or self._is_replaced(key, day.date)):
                finding = _single_quote(day, key, known, self._at_fault(key))
                self.single[key] = finding.id
                yield finding

    def _is_replaced(self, key: str, day: date) -> bool:
        """Whether other pairs have given both of this one's currencies a rate today."""
        base, quote, fixing = split_pair(key)
        fresh = (split_pair(other)[:2] for other, known in self.pairs.items() if known.dated >= day)
        return not fixing and {base, quote} <= {code for pair in fresh for code in pair}

    def _late(self, day: MarketDay, repeated: list[str]) -> Finding | None:
        """The finding about the pairs that have missed their usual day, or that repeat the last."""
        late = {key: self.pairs[key] for key in repeated}
        for key, known in self.pairs.items():
            if known.dated < day.date:
                is_followed = known.quotes > 1 and known.gap < _LONGEST_FOLLOWED
                holiday = _holiday(key, day.date) if is_followed else None
                known.gap += holiday is None
                expected = round(known.usual_gap * 1.5) if known.usual_gap > 0.5 else 0
                if holiday or known.quotes == 1 or known.gap <= expected or self._is_replaced(key, day.date):
                    day.statuses[key] = ("holiday" if holiday else "fixed"), holiday
                else:
                    day.statuses[key] = "missing", None
                    if known.gap <= expected + _LONGEST_FOLLOWED:
                        late[key] = known
        day.statuses.update(dict.fromkeys(repeated, ("missing", None)))
        if not late:
            return None
        errors = {
            self._at_fault(key): 1.25 * known.usual * max(known.gap, 1) ** 0.5 for key, known in late.items()
        }
        exposure, since = Exposure(day.date, "rate", errors), max(known.dated for known in late.values())
        if going_on := day.lapse_goes_on(self.lasting, exposure):
            former = tuple(finding_id(day.date, code, since) for code in errors)
            return attrs.evolve(going_on, former_ids=former)
        subject = next(iter(errors)) if len(errors) == 1 else ""
        whose = listed(sorted(errors), 8)
        what = (
            f"The rates of {whose} repeat those before"
            if repeated
            else f"No rate for {whose} has come since {since}"
        )
        cause = f"{what}, though there are closes and no holiday is known. Levels would use the old rate."
        cure = cures.record_file("Record the missing rates", "old rates" if repeated else None)
        basis = "late", sorted(late)
        finding = Finding.of(
            day.date, subject, "missing-rate", basis, cause, [cure], exposure, about="currency"
        )
        self.lasting = finding.id
        return finding


def _inverse(key: str) -> str:
    base, quote, fixing = split_pair(key)
    return pair_key(quote, base, fixing)


def _beside_its_inverse(finding: Finding, rates: dict[str, float], dated: date) -> Finding:
    """Offer to withdraw a doubtful rate if its date has the inverse pair, since each counts on its own."""
    key, inverse = finding.security, _inverse(finding.security)
    if inverse not in rates or finding.exposures[0].until != date.max:
        return finding
    cause = f"{finding.cause} The rate of {inverse} on that date does not replace it."
    words = f"Cancel the rate of {key} on {dated}"
    cure = cures.cancel(f"rate:{key}:{dated}", f"replaced by {inverse}", words)
    return finding.reworded(finding.kind, cause, [cure, *finding.cures])


def _is_pegged(key: str, rate: float) -> bool:
    """Whether a rate is the official one of a currency that is fixed to the dollar."""
    base, quote, _ = split_pair(key)
    per_dollar = _PEGS | {"USD": 1.0}
    official = per_dollar.get(quote, math.nan) / per_dollar.get(base, math.nan)
    return apart(rate, official) < _AT_A_PEG


def _single_quote(day: MarketDay, key: str, known: Quoted, currency: str) -> Finding:
    observed = f"The rate was {known.recorded:.6g} on {known.dated}, and was not quoted again"
    cause = (
        f"{observed}. Every later level would use that one rate. If the currency is pegged, acknowledge "
        "this once, and the rate stands."
    )
    cure, basis = cures.record_file(f"Record the later rates of {key}"), ("quoted once", known.recorded)
    exposure = Exposure(day.date, "rate", {currency: _A_YEARS_MOVE}, date.max, is_daily=True)
    found = Finding.of(day.date, key, "rate-quoted-once", basis, cause, [cure], exposure, about="currency")
    # An index in any other currency would take the whole of the error.
    market_bp = _A_YEARS_MOVE * 10_000 * (currency == major_unit(day.currency))
    return attrs.evolve(found, observed=observed, market_bp=market_bp)


def _holiday(key: str, day: date) -> str | None:
    base, quote, _ = split_pair(key)
    return Calendar(home_of(base)).holiday(day) or Calendar(home_of(quote)).holiday(day)


def _shared_move(key: str, moves: dict[str, float]) -> float:
    """The median move of the other pairs of this one's base, which is that currency's own."""
    others = [move for other, move in moves.items() if other != key and other[:3] == key[:3]]
    return median(others) if len(others) > 2 and abs(median(others)) < 0.25 else 0.0


def _bounds(base: str, quote: str) -> tuple[float, float]:
    """The least and most of `quote` that one `base` can be expected to buy."""
    if not {major_unit(base), major_unit(quote)} <= _PER_DOLLAR.keys():
        return 0.0, math.inf
    (base_low, base_high), (low, high) = (_PER_DOLLAR[major_unit(code)] for code in (base, quote))
    units = MINOR_UNITS.get(quote, ("", 1))[1] / MINOR_UNITS.get(base, ("", 1))[1]
    return low / base_high * units, high / base_low * units
