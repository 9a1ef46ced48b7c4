"""Reference data: a security's description, and a country's withholding tax."""

from datetime import date

import attrs

from ..event import Event

UNIVERSES = ("all-cap", "developed", "multinational")
IDENTIFIERS = ("isin", "sedol", "cusip", "figi", "ric", "exchange")


@attrs.frozen(kw_only=True)
class Security(Event):
    """A line of stock, as it stood before every fact on record."""

    TOPIC = "security.1"
    security: str
    name: str | None = None
    company: str | None = None
    currency: str
    country: str
    shares: int
    free_float: float | None = None
    foreign_limit: float | None = None
    investability: float | None = None
    icb: str | None = None
    icb_legacy: str | None = None
    gcs: str | None = None
    universes: tuple[str, ...] = UNIVERSES
    joined: date | None = None
    isin: str | None = None
    sedol: str | None = None
    cusip: str | None = None
    figi: str | None = None
    ric: str | None = None
    exchange: str | None = None


@attrs.frozen(kw_only=True)
class Withholding(Event):
    """The tax on dividends from a country's companies. With no date it has always applied."""

    TOPIC = "withholding.1"
    country: str
    withholding: float
    effective: date | None = None
