"""The market as it truly is: every line's price, shares, float and classification, in columns."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from .. import index_days
from ..arrays import Flags, Floats, Numbers, Register, column, extended, where
from ..errors import CalculationError, nearest
from ..events.recorded import Amendment, SuppliedWeights
from ..exchange_rates import RateTable
from ..facts import (
    CountryStatus,
    Fact,
    FastEntry,
    Merger,
    Reclassification,
    RuleException,
    Security,
    SpinOff,
    Suspension,
)
from ..messages import Cure, Message, call
from ..rulebook.measures import CLASSIFICATIONS
from ..rulebook.model import ParentPolicy
from .closes import Closes
from .dividends import Dividends
from .fields import Field
from .reference_prices import NO_RATE, ReferenceCloses

NO_LINE = -1
Fault = tuple[str | Cure, ...]
"""The parts of a message that says why a figure is unknown. A checkpoint keeps parts, cures included."""


class UnknownSecurityError(CalculationError):
    """A fact names no security on record. It may be a slip for any constituent, so every index stops."""


class HoldingChange(NamedTuple):
    """What a fact does to a holding: `line` is multiplied by `ratio`, or `into` gains that much."""

    cause: str
    line: int
    ratio: float
    into: int | None = None
    is_spin_off: bool = False
    subscribed: float | None = None
    """For a rights issue, the ratio for a holder who puts money in to take up every right."""


@attrs.define
class AppliedFacts:
    """What the day's facts did, for the indices to act on. Keys are line numbers."""

    day: date
    previous_price: Floats
    merged: dict[int, Merger] = attrs.Factory(dict)
    children: dict[int, SpinOff] = attrs.Factory(dict)
    fast_entries: dict[int, FastEntry] = attrs.Factory(dict)
    reclassified: dict[int, Reclassification] = attrs.Factory(dict)
    exit_prices: dict[int, float] = attrs.Factory(dict)
    repricings: list[tuple[int, date, Callable[[float], float]]] = attrs.Factory(list)
    """Each action's line, the date from which closes allow for it, and its formula."""
    dividends: dict[int, list[float]] = attrs.Factory(dict)
    """Those that go ex today, for each share as the shares stand now."""
    issued: dict[tuple[int, date], Fraction] = attrs.Factory(dict)
    """The rights and bonus shares declared so far on each share, by line and own date."""
    holding_changes: list[HoldingChange] = attrs.Factory(list)
    cap_scalings: list[tuple[int, float]] = attrs.Factory(list)
    """What spin-offs multiply each line's earlier caps by."""
    price_scalings: list[tuple[int, float]] = attrs.Factory(list)
    """Each action's line, and its price after the action over its price before."""
    redenominated: dict[int, tuple[str, float]] = attrs.Factory(dict)
    """Yesterday's currency, and what one of it makes in today's."""
    weights: dict[str, SuppliedWeights] = attrs.Factory(dict)
    faults: list[str] = attrs.Factory(list)
    """Why some facts or closes could not apply."""
    idle: list[str] = attrs.Factory(list)
    """A sentence on each fact that did nothing, because its security had ended."""
    exceptions: list[RuleException] = attrs.Factory(list)
    amendments: list[Amendment] = attrs.Factory(list)

    @property
    def concerns_seats(self) -> bool:
        """Whether any of the day's facts could move a seat without changing who is eligible."""
        changes = self.merged, self.children, self.fast_entries, self.reclassified, self.holding_changes
        return any((*changes, self.exceptions, self.weights))


@attrs.define
class Halt:
    """A suspension. It is kept through the day on which dealing resumes, which may be too late."""

    fact: Suspension
    retained: bool = False
    retained_until: date | None = None
    resumed: bool = False

    def deletion_day(self, policy: ParentPolicy) -> date | None:
        """The day on which it leads to a deletion from a parent series, if it ever does."""
        if policy.suspension_days is None:
            return None
        if not self.retained:
            return index_days.shift(self.fact.day, policy.suspension_days)
        return index_days.shift(self.retained_until, 1) if self.retained_until and not self.resumed else None


@attrs.define(slots=False)
class Market:
    """Every line's true figures.

    One that is not on record is NaN, and days are ordinals, with 0 for never.
    """

    lines: Register = attrs.Factory(Register)
    companies: Register = attrs.Factory(Register)
    currencies: Register = attrs.Factory(Register)
    countries: Register = attrs.Factory(Register)
    company: Numbers = column(np.intp)
    currency: Numbers = column(np.intp)
    country: Numbers = column(np.intp)
    codes: dict[str, list[str | None]] = attrs.Factory(lambda: {name: [] for name in CLASSIFICATIONS})
    exchanges: list[str | None] = attrs.Factory(list)
    price: Floats = column(np.float64)
    shares: Floats = column(np.float64)
    free_float: Floats = column(np.float64)
    foreign_limit: Floats = column(np.float64)
    suspended: Flags = column(np.bool_)
    ended: Flags = column(np.bool_)
    first_close: Numbers = column(np.intp)
    last_close: Numbers = column(np.intp)
    halts: dict[int, Halt] = attrs.Factory(dict)
    ended_by: dict[int, str] = attrs.Factory(dict)
    tickers: dict[str, int] = attrs.Factory(dict)
    """Tickers given by renames, oldest first. A security's id is always a ticker too."""
    rates: RateTable = attrs.Factory(RateTable)
    dividends: Dividends = attrs.Factory(Dividends)
    withholding: dict[str, float] = attrs.Factory(dict)
    exclusions: list[RuleException] = attrs.Factory(list)
    liquidity_exceptions: list[RuleException] = attrs.Factory(list)
    """Those in force, oldest first."""
    country_statuses: list[CountryStatus] = attrs.Factory(list)
    weights: dict[str, SuppliedWeights] = attrs.Factory(dict)
    """The latest that were supplied for each index."""
    fields: dict[str, Field] = attrs.Factory(dict)
    reference_closes: ReferenceCloses = attrs.Factory(ReferenceCloses)
    faults: dict[int, Fault] = attrs.Factory(dict)
    """Lines whose figures are unknown since something could not apply. An index that needs one stops."""

    @property
    def turnover_thresholds(self) -> dict[str, float]:
        """The liquidity thresholds that boards have set, by country."""
        return {fact.country or "": fact.fraction or 0.0 for fact in self.liquidity_exceptions}

    def __len__(self) -> int:
        return len(self.price)

    def list_securities(self, securities: Sequence[Security]) -> None:
        """Give new securities their lines, with no price yet."""
        self.lines.add(s.security for s in securities)
        self.company = extended(self.company, self.companies.add(s.company or s.security for s in securities))
        self.currency = extended(self.currency, self.currencies.add(s.currency for s in securities))
        self.country = extended(self.country, self.countries.add(s.country for s in securities))
        for name, codes in self.codes.items():
            codes.extend(getattr(s, name) for s in securities)
        self.price = extended(self.price, [None] * len(securities))
        self.shares = extended(self.shares, [s.shares for s in securities])
        self.free_float = extended(self.free_float, [_float_on_record(s) for s in securities])
        self.foreign_limit = extended(self.foreign_limit, [s.foreign_limit for s in securities])
        self.suspended = extended(self.suspended, [False] * len(securities))
        self.ended = extended(self.ended, [False] * len(securities))
        self.exchanges.extend(s.exchange for s in securities)
        self.first_close = extended(self.first_close, [0] * len(securities))
        self.last_close = extended(self.last_close, [0] * len(securities))
        self._rate_columns.clear()
        self._alike.clear()

    def describe_again(self, line: int, security: Security) -> None:
        """Give a spun-off child its company, currency, country and codes, even if it already had a row."""
        self.company[line] = self.companies.add([security.company or security.security])[0]
        self.currency[line] = self.currencies.add([security.currency])[0]
        self.country[line] = self.countries.add([security.country])[0]
        for name, codes in self.codes.items():
            codes[line] = getattr(security, name)
        self.exchanges[line] = security.exchange or self.exchanges[line]
        self._alike.clear()
        self._rate_columns.clear()

    def find_line(self, name: str) -> int:
        """The line with this id, or else with this ticker, or NO_LINE."""
        line = self.lines.number.get(name)
        return self.tickers.get(name, NO_LINE) if line is None else line

    def line_of(self, name: str, fact: Fact) -> int:
        """The line that a fact names. It raises if there is none."""
        if (line := self.find_line(name)) == NO_LINE:
            raise self.unknown(name, fact)
        return line

    def line_trading_as(self, name: str) -> int:
        """As `find_line`, but a name that has passed from an ended security to another is the other's."""
        line = self.find_line(name)
        return self.tickers.get(name, line) if line in self.ended_by else line

    def tickers_taken(self, line: int) -> list[str]:
        """The tickers that renames have given a line and no other has taken since, the newest first."""
        return [ticker for ticker, taker in reversed(self.tickers.items()) if taker == line]

    def note_fault(self, today: AppliedFacts, lines: Iterable[int], error: CalculationError) -> None:
        """Mark some lines' figures as unknown, so that an index that needs one stops with this error."""
        today.faults.append(error.message)
        for line in lines:
            self.faults.setdefault(line, error.message.parts)

    def redenominate(self, line: int, currency: str) -> None:
        """Set a line's currency. It converts nothing."""
        self.currency[line] = self.currencies.add([currency])[0]
        self._rate_columns.clear()

    def not_on_record(self, name: str) -> str:
        """The sentence about a name that is no security's, with the nearest that is."""
        return f"{name} is not a security on record.{nearest(name, self.lines.ids)}"

    def unknown(self, name: str, fact: Fact) -> UnknownSecurityError:
        """The error for a fact that names no security on record."""
        return UnknownSecurityError(impossible(fact, self.not_on_record(name), "Record the security").message)

    def lines_of_company(self, line: int) -> list[int]:
        """All the lines of the company that this line belongs to."""
        return where(self.company == self.company[line])

    def currency_of(self, line: int) -> str:
        """The code of a line's currency."""
        return self.currencies.ids[self.currency.item(line)]

    def country_of(self, line: int) -> str:
        """The code of a line's country."""
        return self.countries.ids[self.country.item(line)]

    def codes_of(self, line: int) -> dict[str, str | None]:
        """A line's code under each classification."""
        return {name: codes[line] for name, codes in self.codes.items()}

    def reclassify(self, line: int, codes: Mapping[str, str | None], country: str | None) -> None:
        """Change those of a line's codes, and its country, that are stated."""
        for name, code in codes.items():
            self.codes[name][line] = code or self.codes[name][line]
        if country is not None:
            self.country[line] = self.countries.add([country])[0]
        self._alike.clear()

    @cached_property
    def _alike(self) -> dict[int, tuple[list[int], Numbers]]:
        return {}

    def alike_from(self, first: int) -> tuple[list[int], Numbers]:
        """Group the lines from `first` on by country and codes.

        It gives a line of each group, and each line's group.
        """
        if first not in self._alike:
            described = zip(
                self.country[first:].tolist(), *(codes[first:] for codes in self.codes.values()), strict=True
            )
            lines: dict[object, int] = {}
            like = [lines.setdefault(description, line) for line, description in enumerate(described, first)]
            self._alike[first] = list(lines.values()), np.searchsorted(list(lines.values()), like)
        return self._alike[first]

    def is_priced(self, line: int) -> bool:
        """Whether a line has any price yet."""
        price: float = self.price.item(line)
        return price == price

    @cached_property
    def _rate_columns(self) -> dict[tuple[str, str | None], Floats]:
        return {}

    def rates_into(self, target: str, fixing: str | None = None) -> Floats:
        """Each line's latest rate into a currency, or NaN."""
        key = target, fixing if self.rates.fixings else None
        if key not in self._rate_columns:
            by_currency = [self.rates.rate(source, *key) for source in self.currencies.ids]
            self._rate_columns[key] = np.array(by_currency, dtype=np.float64)[self.currency]
        return self._rate_columns[key]

    def prices_in_dollars(self, fixing: str | None) -> Floats:
        """Each line's price in US dollars, or `NO_RATE`, or NaN if it has no price."""
        dollars: Floats = self.price * self.rates_into("USD", fixing)
        dollars[np.isnan(dollars) & ~np.isnan(self.price)] = NO_RATE
        return dollars

    def required_rates(self, lines: Numbers, target: str, day: date, fixing: str | None = None) -> Floats:
        """Some lines' rates into a currency. It raises if one is not on record."""
        rates = self.rates_into(target, fixing)[lines]
        if (missing := np.isnan(rates)).any():
            raise self.missing_rate(lines.item(missing.argmax()), target, day, fixing)
        return rates

    def missing_rate(self, line: int, target: str, day: date, fixing: str | None = None) -> CalculationError:
        """The error for a line whose currency has no rate into another."""
        currency = self.currency_of(line)
        sort = f", unnamed or of the fixing {fixing}," if fixing and self.rates.fixings else ""
        return CalculationError(
            f"{self.lines.ids[line]} is priced in {currency}, and no rate from {currency} to {target}{sort} "
            f"is on record in time for {day}. Record one and run again."
        )

    def take_rates(self, day: date, rates: dict[str, float]) -> None:
        """Take one date's exchange rates."""
        for pair in sorted(rates):
            self.rates.update(day.toordinal(), pair, rates[pair])
        self._rate_columns.clear()

    def take_closes(self, today: AppliedFacts, closes: Closes, lines: Numbers) -> None:
        """Take one date's closes. `lines` has the line of each, and none of them is suspended."""
        self.price[lines] = closes.prices
        self.last_close[lines] = today.day.toordinal()
        if np.count_nonzero(self.first_close) < len(self.first_close):
            self.first_close[lines[self.first_close[lines] == 0]] = today.day.toordinal()
        if closes.day < today.day:
            # A weekend's close predates some actions of the index day that it counts for.
            for line, allowed_for_from, formula in today.repricings:
                if closes.day < allowed_for_from and line in lines:
                    if (adjusted := formula(self.price.item(line))) > 0:
                        self.price[line] = adjusted
                    else:
                        fault = CalculationError(
                            f"{self.lines.ids[line]}'s close of {closes.day} is zero or less after the "
                            f"actions of {today.day}. Correct the close or the action."
                        )
                        self.note_fault(today, [line], fault)


def _float_on_record(security: Security) -> float:
    if security.free_float is not None:
        return security.free_float
    return 1.0 if security.investability is None else np.nan


def impossible(fact: Fact, fault: str, remedy: str = "Correct the fact") -> CalculationError:
    """The error for a fact that cannot apply. It offers to cancel the fact, if the remedy does not suit."""
    return CalculationError(
        Message(
            f"The {fact.kind} {fact.id}, effective {fact.day}, cannot apply: {fault} "
            f"{remedy} and run again, or else withdraw it: ",
            call("cancel", event_id=fact.id, reason=...),
        )
    )
