"""Facts about a whole country's market. They name no security."""

from datetime import date

import attrs

from ..wording import percent
from .fact import Contradictions, Effects, Fact, example


@attrs.frozen(kw_only=True)
class CountryFact(Fact):
    """A fact about a country, and no one security."""

    SECURITY = "none"
    security: str = ""
    country: str

    @property
    def subject(self) -> str:
        return self.country


@attrs.frozen(kw_only=True)
class CountryStatus(CountryFact):
    """A country becomes developed or emerging, or leaves the parent series. `fraction` is a tranche."""

    TOPIC, ORDER = "country_status.1", 125
    EXAMPLE = example(effective="2022-03-07", country="RU", status="none", exit="zero")
    status: str
    fraction: float | None = None
    exit: str | None = None
    parent: str | None = None

    def apply(self, effects: Effects) -> None:
        effects.set_country_status()

    def contradictions(self) -> Contradictions:
        if self.fraction == 0:
            yield "fraction", "A tranche is above 0. To take the country out, use the status none."

    def terms(self) -> str:
        series = self.parent or "every parent series"
        words = f"it leaves {series}" if self.status == "none" else f"it becomes {self.status} in {series}"
        if self.fraction is not None:
            words += f", and indices hold {percent(self.fraction)} of its lines' investable shares"
        return words + ", and its lines that leave an index that day leave at zero" * (self.exit == "zero")


@attrs.frozen(kw_only=True)
class MarketClosure(CountryFact):
    """A country has no session, through `until` if stated.

    It tells the checks to expect no closes, and decides the sessions of an index whose calendar names it.
    """

    TOPIC, ORDER = "market_closure.1", 160
    EXAMPLE = example(effective="2024-07-24", country="TW", until="2024-07-25", reason="typhoon")
    until: date | None = None
    reason: str | None = None

    @property
    def last_date(self) -> date:
        """The last date on which the market is shut."""
        return self.until or self.own_date

    def apply(self, effects: Effects) -> None:
        """Nothing: prices carry over any day that has no closes."""

    def contradictions(self) -> Contradictions:
        if self.last_date < self.own_date:
            yield "until", f"{self.until} is before the closure starts, on {self.own_date}."

    def terms(self) -> str:
        reason = f" ({self.reason})" if self.reason else ""
        return f"its market is shut from {self.own_date} through {self.last_date}{reason}"
